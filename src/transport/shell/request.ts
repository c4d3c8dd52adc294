import { CgiEnv } from "../../env/cgi-env.js";
import { describedVariables } from "../../exchange/described-request.js";
import { encodeMultipart, encodeUrlEncoded, type FormEntry, type TypedBody } from "../../exchange/form-body.js";
import { builtin } from "../../lazy/builtin.js";
import loadMime from "../../lazy/mrmime.cjs";
import type { ByteSource } from "../../request/body.js";
import { StdinReader } from "../process/stdin-reader.js";
import { type Command, UsageError } from "./arguments.js";

/** The request that a command line describes. */
export async function shellRequest(command: Command, scriptName: string): Promise<ByteSource & { env: CgiEnv }> {
  const stats = builtin("node:fs").fstatSync(0);
  const hasFile = stats.isFile() && stats.size > 0;
  const method = command.method ?? (command.parts.length > 0 ? "POST" : "GET");
  const takesBody = ["POST", "PUT", "PATCH"].includes(method);

  let form: TypedBody | undefined;
  if (command.parts.length > 0) form = encodeMultipart([...command.fields, ...command.parts.map(formEntry)]);
  else if (takesBody && !hasFile && command.fields.length > 0) form = encodeUrlEncoded(command.fields);

  // A terminal is a character device. A pipe is read only when the method calls for a body: it may never close.
  const usesStdin =
    !form && (takesBody ? !stats.isCharacterDevice() : hasFile && method !== "GET" && method !== "HEAD");
  const stdin = new StdinReader(usesStdin ? Infinity : 0);
  let first = form?.bytes ?? (await stdin.read());

  const query = form ? "" : encodeUrlEncoded(command.fields).bytes.toString();
  const variables = describedVariables({
    method,
    scriptName,
    url: command.url + (query && (command.url.includes("?") ? "&" : "?") + query),
    headers: first && !form && !hasFile ? [...command.headers, ["Transfer-Encoding", "chunked"]] : command.headers,
    bodyType: form?.type ?? (first ? guessType(first) : undefined),
    bodyLength: form?.bytes.length ?? (first && hasFile ? stats.size : undefined),
  });
  return {
    env: new CgiEnv({ ...process.env, ...variables }),
    read(): Buffer | Promise<Buffer | null> {
      const chunk = first;
      first = null;
      return chunk ?? stdin.read();
    },
  };
}

function guessType(start: Buffer): string {
  const text = start.toString("utf8", 0, 256);
  if (/^\s*[{[]/.test(text)) return "application/json";
  return /^[\w.%[\]-]+=\S*$/.test(text) ? "application/x-www-form-urlencoded" : "application/octet-stream";
}

/** curl's syntax: `name=text`, `name=@path` or `name=@path;type=image/png`. */
function formEntry([name, value]: [string, string]): FormEntry {
  const [, path, type] = /^@(.+?)(?:;type=(.+))?$/.exec(value) ?? [];
  if (path === undefined) return [name, value];
  try {
    const content = builtin("node:fs").readFileSync(path);
    return [name, { name: builtin("node:path").basename(path), type: type ?? loadMime().lookup(path) ?? "", content }];
  } catch (error) {
    throw new UsageError(`Cannot read ${path} (${(error as NodeJS.ErrnoException).code}).`);
  }
}
