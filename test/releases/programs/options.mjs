import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import * as z from "zod";

const FRIEND = "https://friend.example";
const SECRET = "s".repeat(64);
const STARTER = fileURLToPath(new URL("../../../templates/starter", import.meta.url));
const ok = () => "ok";
const named = (prefix, cases, program) =>
  Object.entries(cases).map(([name, value]) => [`${prefix}: ${name}`, program(value)]);

const withOptions = (options) => async (library) => {
  const handler = (request) => {
    if (request.query.has("fail")) throw new Error("the cause");
    return `${request.url} ${request.clientAddress} ${request.link("/a")}`;
  };
  const headers = { "x-forwarded-for": "192.0.2.1", "x-forwarded-proto": "https" };
  const good = await library.invoke(handler, { options, headers });
  const bad = await library.invoke(handler, { options, url: "?fail" });
  return `${[...good.headers.keys()]} ${good.text()}; ${bad.status}, cause shown: ${bad.text().includes("the cause")}`;
};

const preflight = (options) => (library) =>
  library.invoke(library.cors(ok, options), {
    method: "OPTIONS",
    headers: { origin: FRIEND, "access-control-request-method": "PUT", "access-control-request-headers": "x-key" },
  });

/** Signs a token with one set of options, and gives the subject and lifetime that a guard with another finds in it. */
const token =
  ([signing, checking]) =>
  (library) =>
    library.invoke(async (request) => {
      const signed = await library.signJwt({ roles: ["editor"] }, { key: SECRET, algorithm: "HS256", ...signing });
      const claims = await library.jwtAuth(request, {
        key: SECRET,
        algorithms: ["HS256"],
        token: () => signed,
        ...checking,
      });
      return claims.exp - claims.iat > 86_400 ? "lasts over a day" : `lasts ${claims.exp - claims.iat}`;
    });

const verified = (result) => (library) =>
  library.invoke(async (request) => library.json(await library.bearerAuth(request, { verify: () => result })), {
    headers: { authorization: "Bearer long-enough" },
  });

const basic = (users) => (library) =>
  library.invoke(async (request) => library.json(await library.basicAuth(request, { realm: "staff", users })), {
    headers: { authorization: `Basic ${btoa("0:a")}` },
  });

const crossSite =
  ({ trustedOrigins, env, ...headers }) =>
  (library) =>
    library.invoke(library.sameOrigin(ok, trustedOrigins && { trustedOrigins }), { method: "POST", headers, env });

const session = (options) => async (library) => {
  const login = library.sessions({ secrets: [SECRET], schema: z.object({ user: z.string() }), ...options });
  const { headers } = await library.invoke(() => login.write("in", { user: "ada" }));
  const [cookie, ...attributes] = headers.get("set-cookie")?.split("; ") ?? [""];
  const next = await library.invoke(async (request) => `${(await login.read(request))?.user}`, { headers: { cookie } });
  return `${cookie.split("=")[0]}; ${attributes.join("; ")}: ${next.text()}`;
};

const download =
  ([path, options]) =>
  async (library) => {
    const { status, headers } = await library.invoke(() => library.file(path, options));
    return status === 200 ? `${headers.get("content-type")} ${headers.get("content-disposition")}` : status;
  };

const settingsIn = (text) => (library) => {
  const folder = mkdtempSync(join(tmpdir(), "tc-"));
  const schema = z.object({ TEXT: z.string(), ON: z.boolean(), LIST: z.array(z.string()) }).partial();
  try {
    writeFileSync(join(folder, "app.env"), text);
    return JSON.stringify(library.config(schema, { files: [join(folder, "app.env")] }).read({ env: {} }));
  } finally {
    rmSync(folder, { recursive: true });
  }
};

export default [
  ...["TEXT=a#b # c", 'TEXT="a\\nb"', "TEXT=`a b`", "ON=yes", "ON=true\nON=false", "LIST=a\nLIST=b", "LIST="].map(
    (text) => [`.env: ${text}`, settingsIn(text)],
  ),
  ...named(
    "run",
    {
      "no options": {},
      "debug true": { debug: true },
      "debug 'false'": { debug: "false" },
      "debug ''": { debug: "" },
      "debug 'app:*'": { debug: "app:*" },
      "debug 2": { debug: 2 },
      "limits null": { limits: null },
      "limits unset": { limits: { body: undefined } },
      "limits as a number": { limits: 1000 },
      "default headers": { headers: { "X-Frame-Options": "DENY", "X-Content-Type-Options": "" } },
      "an unset header": { headers: { "X-Content-Type-Options": undefined } },
      "one proxy": { trustProxy: 1 },
      "a list of proxies": { trustProxy: ["127.0.0.0/8"] },
      mount: { mount: "/shop/" },
      timeout: { timeout: 5000 },
      onError: { onError: () => "the cause is known" },
    },
    withOptions,
  ),
  ...named(
    "cors",
    {
      "no options": undefined,
      "a list": { origins: [FRIEND], credentials: true, maxAge: 600 },
      "another origin": { origins: ["https://other.example"] },
      "a test": { origins: (origin) => origin === FRIEND },
      "an async refusal": { origins: async () => false },
      "origin for origins": { origin: "https://other.example" },
      "blank origins": { origins: [""] },
      "credentials for all": { credentials: true },
      "credentials 'false'": { origins: [FRIEND], credentials: "false" },
      "methods and headers": { methods: ["GET", "PUT"], headers: ["x-key", "x-id"] },
      "blank headers": { headers: [""] },
      "blank methods": { methods: [""] },
      "blank exposeHeaders": { exposeHeaders: [""] },
      "headers with a final comma": { headers: ["x-key", ""] },
      "no headers": { headers: [] },
    },
    preflight,
  ),
  ...named(
    "jwt",
    {
      "no options": [],
      "expiresIn 60": [{ expiresIn: 60 }],
      "expiresIn '60'": [{ expiresIn: "60" }],
      "expiresIn '1h'": [{ expiresIn: "1h" }],
      expired: [{ expiresIn: -5 }],
      "ttl for expiresIn": [{ ttl: 60 }],
      "the signer's options too": [{ expiresIn: 60 }, { expiresIn: 60, algorithm: "HS256" }],
      "its audience": [{ audience: "shop" }, { audience: "shop" }],
      "another audience": [{ audience: "blog" }, { audience: "shop" }],
      "audiences with a final comma": [{ audience: "shop" }, { audience: ["shop", ""] }],
      "issuers with a final comma": [{ issuer: "id" }, { issuer: ["id", ""] }],
      "aud for audience": [{ audience: "blog" }, { aud: "shop" }],
      "no roles": [{}, { roles: [] }],
      "a role that it lacks": [{}, { roles: ["admin"] }],
      "maxAge '1h'": [{}, { maxAge: "1h", clockTolerance: "30s" }],
      "requireExpiry 'always'": [{}, { requireExpiry: "always" }],
      "a short key": [{ key: "short" }],
    },
    token,
  ),
  ...named("verify gives", { true: true, false: false, 0: 0, "-1": -1, "[]": [], "a row": { id: 7 } }, verified),
  ...named(
    "basicAuth",
    { "its user": { 0: "a" }, another: { 0: "b" }, unset: { 0: undefined }, text: "ada:pw" },
    basic,
  ),
  ...named(
    "sameOrigin",
    {
      "no headers": {},
      "its own page": { "sec-fetch-site": "same-origin" },
      "another site": { "sec-fetch-site": "cross-site", origin: FRIEND },
      "a trusted site": { origin: FRIEND, trustedOrigins: [FRIEND] },
      "its own Referer": { referer: "http://localhost/form" },
      "another site's Referer": { referer: `${FRIEND}/` },
      "a program's name as Referer": { referer: "stock-sync" },
      "a cookie under Python": { cookie: "a=1", env: { SERVER_SOFTWARE: "SimpleHTTP/0.6 Python/3.11.2" } },
    },
    crossSite,
  ),
  ...named(
    "sessions",
    {
      "no options": {},
      "name and path": { name: "id", maxAge: 60, cookie: { path: "/a" } },
      "maxAge '1h'": { maxAge: "1h" },
    },
    session,
  ),
  ...named(
    "file",
    {
      "below a root": ["/tsconfig.json", { root: STARTER }],
      download: [`${STARTER}/tsconfig.json`, { download: true }],
      "a download's name": [`${STARTER}/tsconfig.json`, { download: "é 1.json" }],
      "above its root": ["/../page.html", { root: STARTER }],
      "an unset root": [`${STARTER}/tsconfig.json`, { root: undefined }],
    },
    download,
  ),
];
