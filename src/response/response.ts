import type { CgiEnv } from "../env/cgi-env.js";
import type { HeaderMap } from "../status/http-exception.js";
import { encodeLocation } from "../status/location.js";
import { assertStatus } from "../status/reason-phrases.js";
import { Html } from "../template/markup.js";
import { attachment } from "./attachment.js";
import { HeaderList } from "./header-list.js";
import { type CookieAttributes, type PendingCookie, pendingCookie } from "./set-cookie.js";

/** What a handler returns. A string is plain text and `Html` is HTML, both in UTF-8. */
export type Reply = CgiResponse | Html | string;

/** A body that is sent as it is produced, such as a generator or a Node or web stream. */
export type BodyStream = AsyncIterable<Uint8Array | string | Html>;

/** The status and headers of a response. */
export interface ResponseOptions {
  status?: number;
  headers?: HeaderMap;
  /** Has the browser save the body as a file of this name. */
  download?: string;
}

/** @internal What a response may learn about the request that it answers. */
export interface Occasion {
  env: CgiEnv;
  /** The `CgiRequest`, for the folders that know that type. */
  request: unknown;
  atEnd(cleanUp: () => void): void;
}

/** A status, headers and a body. Make one with `respond`, `json`, `redirect`, `file` or `events`. */
export class CgiResponse {
  status: number;
  body: string | Uint8Array | BodyStream | null;
  /** @internal */
  readonly headerList: HeaderList = new HeaderList();
  /** @internal */
  cookies: PendingCookie[] = [];
  /** @internal Completes a copy of this response, for one that depends on the request. */
  complete: ((copy: CgiResponse, occasion: Occasion) => Promise<void> | void) | undefined;
  /** @internal The status that it has only because none was given, which yields to that of a server's error. */
  defaultStatus: number | undefined;
  /** @internal The target of a local redirect. */
  localPath: string | undefined;

  /** @internal */
  constructor(status: number, body: CgiResponse["body"]) {
    assertStatus(status);
    this.status = status;
    this.defaultStatus = status === 200 ? status : undefined;
    this.body = body;
  }

  /** The value of a header, named in any case. */
  header(name: string): string | undefined {
    return this.headerList.get(name);
  }

  /** Sets a header, in place of any earlier value. */
  setHeader(name: string, value: string | readonly string[]): this {
    this.headerList.set(name, value);
    return this;
  }

  /** Adds a header, beside any earlier value. */
  appendHeader(name: string, value: string): this {
    this.headerList.append(name, value);
    return this;
  }

  /** Removes a header. */
  deleteHeader(name: string): this {
    this.headerList.delete(name);
    return this;
  }

  /** Sets a cookie: HttpOnly, SameSite=Lax, for the path "/", and Secure over HTTPS, unless told otherwise. */
  setCookie(name: string, value: string, attributes: CookieAttributes = {}): this {
    this.cookies.push(pendingCookie(name, value, attributes));
    return this;
  }

  /** Expires a cookie. Give the `path`, `domain` and `partitioned` that it was set with. */
  deleteCookie(name: string, attributes: CookieAttributes = {}): this {
    return this.setCookie(name, "", { ...attributes, maxAge: 0, expires: new Date(0) });
  }

  /** @internal A script may return one response to many requests, so nothing changes the original. */
  copy(): CgiResponse {
    const copy = new CgiResponse(this.status, this.body);
    copy.headerList.entries = this.headerList.entries.slice();
    copy.cookies = this.cookies.slice();
    copy.defaultStatus = this.defaultStatus;
    copy.localPath = this.localPath;
    copy.complete = this.complete;
    return copy;
  }
}

/** @internal */
export function isStream(body: unknown): body is BodyStream {
  return typeof body === "object" && body !== null && Symbol.asyncIterator in body;
}

/**
 * Makes a response from text, HTML, bytes, a stream, or `null` for 204 No Content.
 *
 * @example
 * respond(html`<p>Saved</p>`, { status: 201 }).setCookie("seen", "1");
 */
export function respond(body: string | Html | Uint8Array | BodyStream | null, init?: ResponseOptions): CgiResponse {
  const isHtml = body instanceof Html;
  const isText = isHtml || typeof body === "string";
  if (!(isText || body === null || body instanceof Uint8Array || isStream(body))) {
    throw new TypeError("respond() takes a string, html, bytes, an async iterable or null. For data, use json().");
  }
  const response = new CgiResponse(init?.status ?? (body === null ? 204 : 200), isHtml ? body.toString() : body);
  if (body !== null) {
    const type = isText ? `text/${isHtml ? "html" : "plain"}; charset=utf-8` : "application/octet-stream";
    response.headerList.entries.push(["Content-Type", type]);
  }
  return withOptions(response, init);
}

/**
 * Makes a JSON response.
 *
 * @example
 * json({ id: 7 }, { status: 201 });
 */
export function json(value: unknown, init?: ResponseOptions): CgiResponse {
  const text: string | undefined = JSON.stringify(value);
  if (text === undefined || value instanceof Promise) {
    throw new TypeError(
      `json() was given ${text ? "a promise; await it first" : `${typeof value}, which has no JSON`}.`,
    );
  }
  const response = new CgiResponse(init?.status ?? 200, text);
  response.headerList.entries.push(["Content-Type", "application/json"]);
  return withOptions(response, init);
}

function withOptions(response: CgiResponse, init: ResponseOptions | undefined): CgiResponse {
  response.defaultStatus = init?.status === undefined ? response.status : undefined;
  if (init?.download !== undefined) response.setHeader("Content-Disposition", attachment(init.download));
  response.headerList.setAll(init?.headers);
  return response;
}

/**
 * Sends the client elsewhere. The default, 303, makes the next request a GET, as a form needs.
 *
 * @example
 * redirect(request.link("/thanks"));
 */
export function redirect(location: string | URL, status: 301 | 302 | 303 | 307 | 308 = 303): CgiResponse {
  if (!(status >= 300 && status < 400)) throw new RangeError(`A redirect needs a 3xx status, not ${status}.`);
  return new CgiResponse(status, null).setHeader("Location", encodeLocation(location));
}

/**
 * Has the server answer with another of its own paths, unseen by the client (RFC 3875 §6.2.2). Such a response has
 * no headers of its own. Apache supports it, and lighttpd with `cgi.local-redir` for a path outside this script.
 *
 * @example
 * localRedirect("/reports/latest.pdf");
 */
export function localRedirect(path: string): CgiResponse {
  if (!/^\/(?!\/)/.test(path)) throw new TypeError('A local redirect needs a path that starts with one "/".');
  const response = new CgiResponse(302, null);
  response.localPath = encodeLocation(path);
  return response;
}
