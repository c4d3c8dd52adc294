import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { builtName, isSourceFile } from "../build/find-scripts.js";
import type { EnvMap } from "../env/cgi-env.js";
import { describedVariables } from "../exchange/described-request.js";
import { encodeMultipart, encodeUrlEncoded, type FormEntry } from "../exchange/form-body.js";
import type { Options } from "../exchange/options.js";
import type { Handler } from "../request/request.js";

/** A value in a form. A `File` or `Blob` makes the form multipart. */
export type FormValue = string | number | boolean | Blob;

/** A request for `invoke`: a fixture env map, a description, or both. */
export interface Fixture {
  /** Variables, laid over all the others. `undefined` unsets one. */
  env?: EnvMap;
  /** GET unless given, or POST if there is a body. */
  method?: string;
  /** The path below the script, with any query. A whole URL sets the scheme and host too. */
  url?: string;
  headers?: Readonly<Record<string, string>>;
  /** A form body. An array repeats its name. */
  form?: Readonly<Record<string, FormValue | readonly FormValue[] | undefined>> | FormData | URLSearchParams;
  /** A JSON body. */
  json?: unknown;
  /** A body as it is. Give its type in `headers` or `env`. */
  body?: string | Uint8Array;
  /** For a handler: what its script passes to `run`. */
  options?: Options;
  /** For a script: milliseconds before it is stopped and `invoke` fails. 30,000 unless given. */
  timeout?: number;
}

/** @internal SCRIPT_NAME, unless the fixture has its own. */
export function scriptNameOf(target: Handler | string | URL): string {
  if (typeof target === "function") return "/cgi-bin/script.cgi";
  const path = typeof target === "string" ? target : fileURLToPath(target);
  return `/cgi-bin/${basename(isSourceFile(path) ? builtName(path) : path)}`;
}

/** @internal */
export async function prepare(fixture: Fixture, scriptName: string): Promise<{ env: EnvMap; body: Buffer }> {
  const body = await bodyOf(fixture);
  const variables = describedVariables({
    method: fixture.method?.toUpperCase() ?? (body ? "POST" : "GET"),
    url: fixture.url ?? "",
    scriptName: fixture.env?.SCRIPT_NAME ?? scriptName,
    headers: Object.entries(fixture.headers ?? {}),
    bodyType: body?.type,
    bodyLength: body?.bytes.length,
  });
  const env: Record<string, string | undefined> = { ...variables, ...fixture.env };
  // A default REQUEST_URI would contradict the fixture's own path or query. Without one, it follows from them.
  const overrides = fixture.env ?? {};
  if (("PATH_INFO" in overrides || "QUERY_STRING" in overrides) && !("REQUEST_URI" in overrides))
    delete env.REQUEST_URI;
  if (("SERVER_NAME" in overrides || "SERVER_PORT" in overrides) && !("HTTP_HOST" in overrides)) delete env.HTTP_HOST;
  if (env.HTTP_HOST === undefined && env.HTTPS === "on" && !("SERVER_PORT" in overrides)) env.SERVER_PORT = "443";
  return { env, body: body?.bytes ?? Buffer.alloc(0) };
}

async function bodyOf({ form, json, body }: Fixture): Promise<{ type?: string; bytes: Buffer } | undefined> {
  if ([form, json, body].filter((given) => given !== undefined).length > 1) {
    throw new TypeError("Give invoke only one of form, json and body.");
  }
  if (body !== undefined) return { bytes: Buffer.from(body) };
  if (json !== undefined) return { type: "application/json", bytes: Buffer.from(JSON.stringify(json)) };
  if (form === undefined) return undefined;
  const entries: FormEntry[] = [];
  for (const [name, values] of Symbol.iterator in form ? form : Object.entries(form)) {
    for (const value of [values ?? []].flat() as FormValue[]) {
      if (typeof value !== "object") entries.push([name, String(value)]);
      else {
        const content = new Uint8Array(await value.arrayBuffer());
        entries.push([name, { name: (value as File).name ?? "blob", type: value.type, content }]);
      }
    }
  }
  const isMultipart = form instanceof FormData || entries.some(([, value]) => typeof value !== "string");
  return isMultipart ? encodeMultipart(entries) : encodeUrlEncoded(entries);
}
