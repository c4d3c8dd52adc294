// What the subjects are asked, and what they must answer.
import { spawnSync } from "node:child_process";
import { dirname } from "node:path";

const FIELDS = "name=Ada&age=36";
const TYPE = "application/x-www-form-urlencoded";

export const QUERY = { query: "name=Ada", answer: "<h1>Hello, Ada</h1>" };
export const GET = { query: FIELDS, answer: "<h1>Hello, Ada</h1><p>36</p>" };
export const POST = { body: FIELDS, headers: { "Content-Type": TYPE }, answer: GET.answer };

/** A POST to the real page, with the session that this built script gives. */
export function pageRequest(script) {
  const first = { ...POST, path: "/profile", headers: { ...POST.headers, "Sec-Fetch-Site": "same-origin" } };
  const { stdout } = spawnSync(script, { env: { ...variablesOf(first), TMPDIR: dirname(script) }, input: FIELDS });
  const headers = { ...first.headers, Cookie: /^Set-Cookie: ([^;]+)/m.exec(stdout)[1] };
  return { ...first, headers, answer: `${POST.answer}<p>Welcome back</p>` };
}

export function variablesOf({ path = "", query = "", body, headers = {} }) {
  const variable = (name) => `HTTP_${name.toUpperCase().replaceAll("-", "_")}`.replace("HTTP_CONTENT", "CONTENT");
  return {
    GATEWAY_INTERFACE: "CGI/1.1",
    REQUEST_METHOD: body ? "POST" : "GET",
    PATH_INFO: path,
    QUERY_STRING: query,
    ...(body && { CONTENT_LENGTH: String(body.length) }),
    ...Object.fromEntries(Object.entries(headers).map(([name, value]) => [variable(name), value])),
  };
}
