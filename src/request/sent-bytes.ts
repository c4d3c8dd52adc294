import { BadRequest } from "../status/client-errors.js";
import type { CgiRequest } from "./request.js";

/**
 * A variable's value as the host sent it, for passing on. Text has U+FFFD in place of bytes that are not UTF-8, such
 * as an old site's Latin-1 cookie. Where those cannot be had again, the request is refused.
 */
export function sentBytes({ env, context }: CgiRequest, variable: string): Buffer {
  const text = env.get(variable) ?? "";
  const raw = text.includes("\ufffd") ? context.rawVariables() : undefined;
  if (raw === undefined) return Buffer.from(text);
  // Where a host puts the whole path in one variable, PATH_INFO is cut from the end of that.
  for (const value of [raw.get(variable), raw.get("SCRIPT_NAME")?.slice(Buffer.byteLength(env.script_name))]) {
    const bytes = Buffer.from(value ?? "", "latin1");
    if (bytes.toString() === text) return bytes;
  }
  throw notUtf8(variable);
}

/** Whether a variable's text is exactly what the host sent. */
export function isSentAsUtf8(request: CgiRequest, variable: string): boolean {
  const text = request.env.get(variable) ?? "";
  return !text.includes("\ufffd") || sentBytes(request, variable).equals(Buffer.from(text));
}

/** Refuses a URL, made from the request's text, in which U+FFFD has taken the place of the client's bytes. */
export function refuseAlteredUrl(request: CgiRequest, url: string): void {
  if (!url.includes("%EF%BF%BD")) return;
  const altered = ["PATH_INFO", "QUERY_STRING"].find((variable) => !isSentAsUtf8(request, variable));
  if (altered) throw notUtf8(altered);
}

export function notUtf8(variable: string): BadRequest {
  const header = variable.startsWith("HTTP_") && variable.slice(5).toLowerCase().replaceAll("_", "-");
  return new BadRequest(`${header ? `The ${header} header (${variable})` : variable} is not valid UTF-8.`);
}
