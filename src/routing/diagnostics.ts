import diagnosticsTemplate from "../../templates/diagnostics.html";
import type { CgiEnv } from "../env/cgi-env.js";
import { authorizationAdvice, type HostKind, hostKind } from "../env/host-kind.js";
import { type Field, isUpload, Undecodable } from "../params/field.js";
import type { CgiRequest, Handler } from "../request/request.js";
import { fillPage, framedPage } from "../response/page-frame.js";
import { respond } from "../response/response.js";
import { ClientError } from "../status/http-exception.js";
import { html } from "../template/html.js";
import type { Html } from "../template/markup.js";

type Row = [name: string, value: string];

const HIDDEN = "(hidden)";
const SECRET_NAME = /pass|pwd|secret|token|key|auth|cred|cookie|session|sig|jwt|csrf|xsrf|otp|\bpin\b|code|card|cvv/i;
/** Anything else may be the owner's configuration or a proxy's credential, so only its name is shown. */
const PLAIN_VARIABLE =
  /^(?:REDIRECT_)*(?:AUTH_TYPE|CONTENT_\w+|CONTEXT_\w+|DOCUMENT_(?:ROOT|URI)|FCGI_ROLE|GATEWAY_INTERFACE|HTTPS|LANG|PATH(?:_INFO|_TRANSLATED)?|QUERY_STRING|REMOTE_(?:ADDR|HOST|PORT|USER)|REQUEST_(?:METHOD|SCHEME|URI)|SCGI|SCRIPT_(?:NAME|FILENAME|UR[IL])|SERVER_(?:ADDR|NAME|PORT|PROTOCOL|SOFTWARE)|STATUS|TZ|URL|HTTP_(?:ACCEPT\w*|CACHE_CONTROL|CONNECTION|CONTENT_\w+|FORWARDED|HOST|IF_\w+|ORIGIN|RANGE|REFERER|SEC_(?:FETCH|CH)_\w+|TRANSFER_ENCODING|USER_AGENT|X_FORWARDED_(?:FOR|HOST|PORT|PROTO)))$/;

const HOST_LIMITS: Readonly<Partial<Record<HostKind, readonly string[]>>> = {
  apache: [
    "A %2F in the path is a 404 without AllowEncodedSlashes.",
    "Content-Length is dropped from responses without ap_trust_cgilike_cl.",
  ],
  lighttpd: ["Output is held back without server.stream-response-body = 2."],
  nginx: ["REMOTE_USER is not verified unless the location has auth_basic.", "fcgiwrap holds small output back."],
  busybox: [
    "Only a POST with a Content-Length gets its body.",
    "Range, If-None-Match and Accept-Encoding do not arrive.",
  ],
  tomcat: [
    "Only headers that match envHttpHeaders arrive, and a chunked body does not.",
    "Only a POST gets its body, and the body of an error response is replaced.",
  ],
  python: [
    "Most headers, and chunked bodies, do not arrive.",
    "Every response is sent as 200.",
    "REMOTE_USER is not verified.",
  ],
};

/**
 * A handler whose page shows the env, the fields and the uploads, with secrets hidden, and what this host withholds.
 *
 * @example
 * run(diagnostics());
 */
export function diagnostics(): Handler {
  return async (request) => {
    const { env } = request;
    const faults: Row[] = [];
    const read = async (source: string, get: () => Promise<readonly Field[]>): Promise<readonly Field[]> => {
      try {
        return await get();
      } catch (error) {
        if (!(error instanceof ClientError)) throw error;
        faults.push([source, `(${error.message})`]);
        return [];
      }
    };
    const query = await read("query", async () => request.query.fields);
    const form = await read("body", async () => (await request.form()).fields);
    const content = fillPage(diagnosticsTemplate, {
      notes: hostNotes(env).map((note) => html`<li>${note}</li>`),
      request: table(summary(request)),
      fields: table([...faults, ...[...query, ...form].flatMap(fieldRow)]),
      uploads: table(
        form.flatMap(([name, value]): Row[] =>
          isUpload(value) ? [[name, `${value.name} (${value.type}, ${value.size} bytes)`]] : [],
        ),
      ),
      env: table(env.entries().sort().map(variableRow)),
    });
    return respond(framedPage("Diagnostics", content), {
      headers: { "Cache-Control": "no-store", "X-Robots-Tag": "noindex" },
    });
  };
}

function summary(request: CgiRequest): Row[] {
  return [
    ["Method", request.method],
    ["URL", withoutQueryValues(request.url.href)],
    ["Path below the script", request.path],
    ["Link to the script", request.link()],
    ["Client", request.clientAddress ?? "(unknown)"],
    ["Cookies", request.cookies.fields.map(([name]) => name).join(", ") || "(none)"],
  ];
}

function hostNotes(env: CgiEnv): string[] {
  const hasAuthorization = env.entries().some(([name, value]) => name.endsWith("HTTP_AUTHORIZATION") && value !== "");
  const notes = [
    hasAuthorization ? undefined : authorizationAdvice(env),
    env.get("PATH") ? undefined : "PATH is not passed, so programs are found only in the system's default folders.",
    ...(HOST_LIMITS[hostKind(env)] ?? []),
  ].filter((note) => note !== undefined);
  return notes.length > 0 ? notes : ["Nothing that is known."];
}

function fieldRow([name, value]: Field): Row[] {
  if (isUpload(value)) return [];
  if (value instanceof Undecodable) return [[name, `(${value.message})`]];
  return [[name, value === "" ? "(empty)" : SECRET_NAME.test(name) ? HIDDEN : value.slice(0, 2000)]];
}

function variableRow([name, value]: [string, string]): Row {
  if (value === "") return [name, "(empty)"];
  if (!PLAIN_VARIABLE.test(name)) return [name, HIDDEN];
  return [name, /QUERY_STRING|URI|REFERER/.test(name) ? withoutQueryValues(value) : value];
}

/** The fields are listed on their own, where each can be judged by its decoded name. */
function withoutQueryValues(url: string): string {
  return url.replace(/=[^&]+/g, "=…");
}

function table(rows: Row[]): Html {
  if (rows.length === 0) return html`<p>None.</p>`;
  return html`<table>${rows.map(([name, value]) => html`<tr><th>${name}</th><td>${value}</td></tr>`)}</table>`;
}
