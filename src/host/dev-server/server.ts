import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { existsSync, realpathSync } from "node:fs";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { join, posix } from "node:path";
import { BuildError } from "../../build/build-error.js";
import { variablesFor } from "../../env/from-http.js";
import { decodePath } from "../../env/self-url.js";
import { file } from "../../response/file.js";
import { type Reply, redirect } from "../../response/response.js";
import { BadRequest, MethodNotAllowed, NotFound } from "../../status/client-errors.js";
import { HttpException } from "../../status/http-exception.js";
import { type Launch, startScript, stopScript } from "../script-process.js";
import { isUnsafeShebang, readShebang, SAFE_SHEBANG_ADVICE, UNSAFE_SHEBANG } from "../shebang.js";
import { SourceLauncher } from "../source-launcher.js";
import { type LocatedScript, locateScript, SCRIPT_PREFIX } from "./locate.js";
import { answerWith, headerPairs } from "./own-response.js";
import { listingPage, problemPage } from "./pages.js";
import { bodyTooLarge, relay } from "./relay.js";

export interface DevServerOptions {
  scripts: string;
  staticFolder: string | undefined;
  /** Extra variables for every script. */
  env: Readonly<Record<string, string>>;
  /** Packages to keep out of every bundle. */
  external: readonly string[];
  /** Where each source script waits for a debugger, if it should. */
  inspectPort: number | undefined;
  timeout: number;
  maxBody: number;
  log(text: string): void;
}

/** The request as a script should see it, which a local redirect changes. */
interface Visit {
  method: string;
  target: string;
  redirects: number;
}

const MAX_REDIRECTS = 10;
const NO_TIMEOUT = 2 ** 31 - 1;

/** A CGI/1.1 server for development. It behaves as Apache does, but says why a script failed. */
export class DevServer {
  readonly http: Server;
  readonly #options: DevServerOptions;
  readonly #root: string;
  readonly #sources: SourceLauncher;
  readonly #children: Set<ChildProcessWithoutNullStreams> = new Set();
  readonly #warned: Set<string> = new Set();
  #lastInspectorTurn: Promise<void> = Promise.resolve();

  constructor(options: DevServerOptions) {
    this.#options = options;
    this.#root = realpathSync(options.scripts);
    this.#sources = new SourceLauncher((warning) => options.log(`${warning}\n`), {
      external: options.external,
      showErrors: true,
      inspect: options.inspectPort !== undefined,
    });
    this.http = createServer({ requestTimeout: 0 }, (request, response) => void this.#handle(request, response));
  }

  close(): void {
    this.http.close().closeAllConnections();
    for (const child of this.#children) stopScript(child);
    this.#sources.close();
  }

  async #handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { method = "GET", url: target = "/" } = request;
    const startedAt = Date.now();
    response.on("close", () => {
      // The query is left out, as it may hold a token.
      const status = response.headersSent ? response.statusCode : "(client left)";
      this.#options.log(`${method} ${target.split("?")[0]} ${status} ${Date.now() - startedAt} ms\n`);
    });
    try {
      await this.#visit({ method, target, redirects: 0 }, request, response);
    } catch (error) {
      const status = error instanceof HttpException ? error.status : 500;
      const detail = String(
        error instanceof HttpException || error instanceof BuildError ? error.message : (error as Error).stack,
      );
      if (status >= 500) this.#options.log(`${error instanceof BuildError ? detail : detail.split("\n\n")[0]}\n`);
      if (response.headersSent) response.destroy();
      else
        answerWith(
          () =>
            problemPage(
              status,
              error instanceof BuildError ? `The script could not be built.\n${detail}` : detail,
              request.headers.accept,
            ),
          method,
          request,
          response,
        );
    }
  }

  async #visit(visit: Visit, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const path = normalizedPath(visit.target);
    const isScript = path.startsWith(`${SCRIPT_PREFIX}/`);
    if (!isScript || (path === `${SCRIPT_PREFIX}/` && !this.#hasIndexScript())) {
      answerWith(() => this.#page(path, visit.method), visit.method, request, response);
      return;
    }
    const script = locateScript(this.#root, path.slice(SCRIPT_PREFIX.length));
    const { timeout, maxBody, log, inspectPort } = this.#options;
    if (Number(request.headers["content-length"]) > maxBody) throw bodyTooLarge(maxBody);
    const isInspected = script.isSource && inspectPort !== undefined;
    const launch = script.isSource
      ? await this.#sources.launch(script.path, isInspected ? [`--inspect-wait=127.0.0.1:${inspectPort}`] : [])
      : this.#launchExecutable(script.path);
    const endTurn = isInspected ? await this.#takeInspectorTurn() : undefined;
    if (response.destroyed) return endTurn?.();
    const child = startScript(launch, this.#variables(visit, script, request));
    this.#children.add(child);
    child.on("close", () => {
      this.#children.delete(child);
      endTurn?.();
    });
    const target = await relay(child, visit.redirects === 0 ? request : undefined, response, {
      timeout: isInspected ? NO_TIMEOUT : timeout,
      maxBody,
      onStderr: log,
    });
    if (target === undefined) return;
    if (visit.redirects === MAX_REDIRECTS) throw new HttpException(500, "The local redirects go round in a loop.");
    await this.#visit({ method: "GET", target, redirects: visit.redirects + 1 }, request, response);
  }

  /** One process at a time can listen on the debugger's port. Resolves to the function that lets the next one start. */
  #takeInspectorTurn(): Promise<() => void> {
    return new Promise((start) => {
      this.#lastInspectorTurn = this.#lastInspectorTurn.then(() => new Promise((end) => start(end)));
    });
  }

  #hasIndexScript(): boolean {
    try {
      return locateScript(this.#root, "/") !== undefined;
    } catch {
      return false;
    }
  }

  #page(path: string, method: string): Reply {
    const root = this.#options.staticFolder;
    if (method !== "GET" && method !== "HEAD") throw new MethodNotAllowed(["GET", "HEAD"]);
    const hasIndex = root !== undefined && existsSync(join(root, path, "index.html"));
    if (hasIndex)
      return path.endsWith("/") ? file(`${path}index.html`, { root }) : redirect(`${encodeURI(path)}/`, 301);
    if (["/", SCRIPT_PREFIX, `${SCRIPT_PREFIX}/`].includes(path)) return listingPage(this.#root);
    if (root === undefined) throw new NotFound(`Scripts are served below ${SCRIPT_PREFIX}/.`);
    return file(path, { root });
  }

  #launchExecutable(script: string): Launch {
    if (!this.#warned.has(script) && isUnsafeShebang(readShebang(script))) {
      this.#warned.add(script);
      this.#options.log(`warning: ${script}: ${UNSAFE_SHEBANG} ${SAFE_SHEBANG_ADVICE}\n`);
    }
    return { command: script, args: [], script };
  }

  #variables(visit: Visit, script: LocatedScript, request: IncomingMessage): Record<string, string | undefined> {
    const { socket } = request;
    const isRedirected = visit.redirects > 0;
    const documentRoot = this.#options.staticFolder ?? this.#root;
    const headers = headerPairs(request).filter(
      ([name]) => !isRedirected || !/^(?:content-|transfer-encoding)/i.test(name),
    );
    return {
      PATH: process.env.PATH,
      TMPDIR: process.env.TMPDIR,
      ...this.#options.env,
      ...variablesFor({ ...visit, ...script, headers }),
      REQUEST_URI: request.url,
      REQUEST_SCHEME: "http",
      SERVER_PROTOCOL: `HTTP/${request.httpVersion}`,
      SERVER_NAME: request.headers.host?.replace(/:\d+$/, "") ?? socket.localAddress,
      SERVER_ADDR: socket.localAddress,
      SERVER_PORT: String(socket.localPort),
      REMOTE_ADDR: socket.remoteAddress,
      REMOTE_PORT: String(socket.remotePort),
      DOCUMENT_ROOT: documentRoot,
      SCRIPT_FILENAME: script.path,
      PATH_TRANSLATED: script.pathInfo ? join(documentRoot, script.pathInfo) : undefined,
      REDIRECT_STATUS: isRedirected ? "200" : undefined,
    };
  }
}

/** Decoded, without dot segments or doubled slashes. */
function normalizedPath(target: string): string {
  const [raw = ""] = target.replace(/^https?:\/\/[^/]*/i, "").split("?");
  const path = raw.startsWith("/") ? decodePath(raw) : undefined;
  if (path === undefined) throw new BadRequest("The path is not valid percent-encoded UTF-8.");
  if (/%2f|%00/i.test(raw)) throw new NotFound("Like Apache, this server refuses %2F and %00 in a path.");
  return posix.normalize(path);
}
