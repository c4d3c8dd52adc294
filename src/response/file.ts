import type { FileHandle } from "node:fs/promises";
import type { CgiEnv } from "../env/cgi-env.js";
import { builtin } from "../lazy/builtin.js";
import loadRangeParser from "../lazy/range-parser.cjs";
import { NotFound, PreconditionFailed, RangeNotSatisfiable } from "../status/client-errors.js";
import type { HeaderMap } from "../status/http-exception.js";
import { requireObject, wrongOption } from "../text/option-values.js";
import { attachment } from "./attachment.js";
import { failedCondition, rangeIsCurrent, type Validators, wholeSeconds } from "./conditions.js";
import { typeOfExtension } from "./media-types.js";
import { CgiResponse, type Occasion } from "./response.js";

/** The options of `file`. */
export interface FileOptions {
  /** The folder that `path` is relative to. No path or symbolic link leads out of it, and dot files are hidden. */
  root?: string | URL;
  /** The Content-Type. Unless given, it follows from the extension. */
  type?: string;
  /** Has the browser save the file: under this name, or with `true` under its own. */
  download?: boolean | string;
  headers?: HeaderMap;
}

const CHUNK_BYTES = 131_072;

/**
 * Streams a file, with validators, conditional requests and ranges. A missing file is a 404. Give a `root` whenever
 * the path comes from the request.
 *
 * @example
 * file(request.path, { root: "/srv/downloads", download: true });
 */
export function file(path: string | URL, options: FileOptions = {}): CgiResponse {
  requireObject(options, "file: the options");
  // An unset variable must not make the whole disk the root.
  if ("root" in options && !options.root) throw wrongOption("file: root", "a folder, or left out", options.root);
  const name = toPath(path);
  const response = new CgiResponse(200, null).setHeader("Content-Type", options.type ?? mediaTypeOf(name));
  if (options.download) {
    const savedAs = options.download === true ? builtin("node:path").basename(name) : options.download;
    response.setHeader("Content-Disposition", attachment(savedAs));
  }
  response.headerList.setAll(options.headers);
  response.complete = async (copy, occasion): Promise<void> => {
    const handle = await open(name, options.root);
    occasion.atEnd(() => void handle.close());
    await describe(copy, handle, occasion);
  };
  return response;
}

function toPath(path: string | URL): string {
  return typeof path === "string" ? path : builtin("node:url").fileURLToPath(path);
}

function mediaTypeOf(path: string): string {
  const extension = builtin("node:path").extname(path).slice(1).toLowerCase();
  const type = typeOfExtension(extension) ?? "application/octet-stream";
  return type.startsWith("text/") ? `${type}; charset=utf-8` : type;
}

async function open(path: string, root: string | URL | undefined): Promise<FileHandle> {
  const { constants, promises } = builtin("node:fs");
  const { join, sep } = builtin("node:path");
  // A missing root is the author's fault, so it is resolved outside the 404 below.
  const folder = root === undefined ? undefined : join(await promises.realpath(toPath(root)), sep);
  if (path.includes("\0") || (folder && /(?:^|[/\\])\.(?![/\\]|well-known\/)/.test(path))) throw new NotFound();
  try {
    const real = folder ? await promises.realpath(join(folder, path)) : path;
    if (folder && !real.startsWith(folder)) throw new NotFound();
    // Opening a named pipe would otherwise wait for a writer.
    return await promises.open(real, constants.O_RDONLY | constants.O_NONBLOCK);
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    throw ["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ELOOP"].includes(code)
      ? new NotFound(undefined, { cause: error })
      : error;
  }
}

async function describe(response: CgiResponse, handle: FileHandle, { env }: Occasion): Promise<void> {
  const stats = await handle.stat();
  if (!stats.isFile()) throw new NotFound();
  const etag =
    response.header("etag") ?? `"${stats.size.toString(36)}-${Math.round(stats.mtimeMs * 1000).toString(36)}"`;
  const current = { etag, modified: wholeSeconds(stats.mtimeMs) };
  let range: { start: number; end: number } | undefined;
  // A file that is sent as an error page, or as the result of a POST, is not the resource that was asked for.
  if (response.status === 200 && ["GET", "HEAD"].includes(env.request_method ?? "GET")) {
    response.setHeader("ETag", etag).setHeader("Last-Modified", new Date(current.modified).toUTCString());
    response.setHeader("Accept-Ranges", "bytes");
    const failed = failedCondition(env, current);
    if (failed === 412) throw new PreconditionFailed("The file has changed.");
    response.status = failed ?? 200;
    if (failed) return;
    range = requestedRange(env, stats.size, current);
  }
  const { start, end } = range ?? { start: 0, end: stats.size - 1 };
  if (range) response.setHeader("Content-Range", `bytes ${start}-${end}/${stats.size}`).status = 206;
  response.setHeader("Content-Length", String(end - start + 1)).body = chunks(handle, start, end + 1);
}

/** The one range to send. Several, or a malformed one, get the whole file, as RFC 9110 §14.2 allows. */
function requestedRange(env: CgiEnv, size: number, current: Validators): { start: number; end: number } | undefined {
  const header = env.header("range");
  if (env.request_method === "HEAD" || !header || !/^bytes=[\d\s,-]+$/i.test(header)) return undefined;
  if (!rangeIsCurrent(env, current)) return undefined;
  // range-parser refuses a suffix that is longer than the file, which means all of it (§14.1.2).
  const clamped = header.replace(/(?<=[=,] ?-)\d+/g, (length) => String(Math.min(Number(length), size)));
  const ranges = loadRangeParser()(size, clamped, { combine: true });
  if (ranges === -1) throw new RangeNotSatisfiable(size);
  return ranges === -2 || ranges.length > 1 ? undefined : ranges[0];
}

async function* chunks(handle: FileHandle, start: number, end: number): AsyncGenerator<Uint8Array> {
  for (let position = start; position < end; ) {
    const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - position));
    const { bytesRead } = await handle.read(buffer, 0, buffer.length, position);
    if (bytesRead === 0) throw new Error("A file shrank while it was being sent.");
    position += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}
