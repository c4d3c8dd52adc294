import type { IncomingMessage, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import { bodyLength } from "../env/body-length.js";
import { headerVariable } from "../env/cgi-env.js";
import { clientTarget, decodePath, encodePath } from "../env/self-url.js";
import { describeError } from "../exchange/log-text.js";
import { builtin } from "../lazy/builtin.js";
import type { CgiRequest, Handler } from "../request/request.js";
import { splitAtWildcard } from "../request/route-rest.js";
import { refuseAlteredUrl, sentBytes } from "../request/sent-bytes.js";
import type { CgiResponse } from "../response/response.js";
import { BadRequest } from "../status/client-errors.js";
import { percentEncode } from "../status/location.js";
import { quote } from "../status/quote.js";
import { NotImplemented } from "../status/server-errors.js";
import { foreignResponse, isHopByHop } from "./foreign-response.js";
import { pour } from "./pour.js";
import { requestEnded } from "./request-ended.js";
import { socketPair } from "./socket-pair.js";

/** The options of `fromNode`. */
export interface NodeOptions {
  /**
   * What the app routes on: the path below the script (`"path_info"`, the default), what a router's `*` leaves of that
   * (`"rest"`), or the whole path that the client used (`"full"`).
   */
  path?: "path_info" | "rest" | "full";
}

type NodeApp = (request: IncomingMessage, response: ServerResponse) => unknown;

/** The host has its own, smaller limit. */
const MAX_HEAD_BYTES = 1_048_576;
/** For any other, Node's client would frame an absent body as a chunked one. */
const BODILESS_METHODS = /^(?:GET|HEAD|DELETE|OPTIONS|TRACE)$/;

/**
 * Runs an app that is written for `node:http`, such as an Express, Koa or Connect app. It gets Node's own request and
 * response, over a connection in memory. Bodies stream both ways, under `limits.upload`.
 *
 * @example
 * run(fromNode(expressApp));
 * run(fromNode(koaApp.callback()));
 */
export function fromNode(app: NodeApp, options: NodeOptions = {}): Handler {
  if (typeof app !== "function")
    throw new TypeError("fromNode() takes a function of (req, res). For Koa, that is app.callback().");
  return (request) => converse(app, request, options);
}

/** Plays the client to a server that is made for this one request. */
function converse(app: NodeApp, request: CgiRequest, options: NodeOptions): Promise<CgiResponse> {
  const http = builtin("node:http");
  const { method, context, signal } = request;
  if (method === "CONNECT" || !http.METHODS.includes(method))
    throw new NotImplemented(`node:http cannot represent a ${quote(method)} request.`);
  signal.throwIfAborted();
  const { base, path } = target(request, options);
  refuseAlteredUrl(request, path);
  const headers = headersFor(request);
  const input = context.body.rawChunks();
  const [near, far] = socketPair();

  return new Promise((resolve, reject) => {
    let failure: unknown;
    const hangUp = (reason: unknown): void => {
      failure ??= reason;
      reject(failure);
      near.destroy();
      far.destroy();
    };
    const stop = (): void => hangUp(requestEnded());
    signal.addEventListener("abort", () => hangUp(signal.reason));
    context.atEnd(stop);

    const server = http.createServer({ maxHeaderSize: MAX_HEAD_BYTES }, async (incoming, outgoing) => {
      outgoing.sendDate = false;
      // How Express and Connect tell a mounted app where it is, for its links and redirects.
      Object.assign(incoming, { baseUrl: base, originalUrl: base + path });
      try {
        await app(incoming, outgoing);
      } catch (error) {
        if (outgoing.writableEnded || failure !== undefined) context.log(describeError(error));
        else hangUp(error);
      }
    });
    server.emit("connection", asSocket(far, request));

    const client = http.request({ method, path, headers, maxHeaderSize: MAX_HEAD_BYTES, createConnection: () => near });
    const brokenOff = (cause: unknown): unknown =>
      failure ?? new Error("The app closed the connection before its response was whole.", { cause });
    client.on("error", (cause) => reject(brokenOff(cause)));
    client.on("response", (answer) => {
      const chunks = answer.on("error", () => {})[Symbol.asyncIterator]();
      const next = (): Promise<Buffer | undefined> =>
        chunks.next().then(
          ({ value }) => value,
          (cause: unknown) => Promise.reject(brokenOff(cause)),
        );
      const { statusCode = 0, rawHeaders } = answer;
      const pairs = rawHeaders.flatMap((name, at) => (at % 2 ? [] : [[name, rawHeaders[at + 1] as string] as const]));
      try {
        resolve(foreignResponse(statusCode, pairs, { next, stop }));
      } catch (error) {
        hangUp(error);
      }
    });
    // Sends the head. flushHeaders would encode its bytes as UTF-8 once more.
    client.write(Buffer.alloc(0));
    pour(input, client).catch(hangUp);
  });
}

/** The path at which the app is mounted, and the rest. The rest keeps the client's spelling, in which %2F is not a slash. */
function target(request: CgiRequest, options: NodeOptions): { base: string; path: string } {
  const sent = clientTarget(request.env);
  const visible = (path: string, query: string): string =>
    (path + (query && `?${query}`)).replace(/[^!-~]+|#/g, percentEncode);
  if (options.path === "full") return { base: "", path: visible(sent.path, sent.query) };
  const { prefix, rest } = options.path === "rest" ? splitAtWildcard(request) : { prefix: "", rest: request.path };
  const base = request.link(prefix).replace(/\/$/, "");
  const sentRest = sent.path.slice(base.length);
  const isFaithful = sentRest.startsWith("/") && decodePath(sentRest) === rest;
  return { base, path: visible(isFaithful ? sentRest : encodePath(rest), request.env.query_string) };
}

function headersFor(request: CgiRequest): Record<string, string> {
  const { env, method, url } = request;
  const headers: Record<string, string> = { connection: "keep-alive" };
  for (const [name, value] of Object.entries(env.headers())) {
    // The host has answered Expect, and has taken the framing off.
    if (isHopByHop(name) || name === "expect" || name === "content-length") continue;
    if (/[\0-\x08\n-\x1f\x7f]/.test(value)) throw new BadRequest(`The ${name} header has a control character.`);
    // Node holds a header as bytes, one in each character.
    headers[name] = sentBytes(request, headerVariable(name)).toString("latin1");
  }
  headers.host = url.host;
  const length = bodyLength(env);
  if (length === undefined) headers["transfer-encoding"] = "chunked";
  else if (length > 0 || !BODILESS_METHODS.test(method)) headers["content-length"] = String(length);
  return headers;
}

/** Node takes any duplex stream for a connection. Apps also ask it who the client is, and set options that do not apply. */
function asSocket(stream: Duplex, request: CgiRequest): Duplex {
  const { env, clientAddress } = request;
  const family = (address: string | undefined): string => (address?.includes(":") ? "IPv6" : "IPv4");
  const ignore = (): Duplex => stream;
  return Object.assign(stream, {
    encrypted: request.secure,
    remoteAddress: clientAddress,
    remotePort: env.remote_port,
    remoteFamily: family(clientAddress),
    localAddress: env.server_addr,
    localPort: env.server_port,
    address: () => ({ address: env.server_addr, family: family(env.server_addr), port: env.server_port }),
    setTimeout: ignore,
    setNoDelay: ignore,
    setKeepAlive: ignore,
    ref: ignore,
    unref: ignore,
  });
}
