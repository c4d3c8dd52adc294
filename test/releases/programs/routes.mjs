const APACHE = { SERVER_SOFTWARE: "Apache/2.4.62" };
const PATTERNS = [
  ...["GET /", "GET /items", "POST /items", "GET /items/new", "GET /items/:id", "DELETE /items/:id", "/ping"],
  ...["GET /items/:id/notes/:note", "GET /:page/about", "GET /files/*name", "PROPFIND /dav/*", "GET /feed.json"],
];
const REQUESTS = [
  ...["GET /", "GET /items/", "HEAD /items", "POST /items", "PUT /items", "OPTIONS /items/7", "GET /items/new"],
  ...["DELETE /items/new", "GET /items/caf%C3%A9", "GET /items/7/notes/2", "GET /items/about", "GET /shop/about"],
  ...["PATCH /ping", "GET /files", "GET /files/a/b.txt", "GET /files/a/", "PROPFIND /dav/x", "GET /nowhere"],
  ...["GET //items", "GET /Items", "GET /feed.json", "GET /users/ada/posts/3", "POST /users/ada/posts/3"],
];
const SUFFIXED = [
  "GET /items/7.json",
  "GET /items.json",
  "GET /items/7.xml",
  "GET /files/a.json",
  "GET /users/ada/posts/3.json",
];

const routed = (line, options) => (library) => {
  const echo = (pattern) => [pattern, (_request, params) => `${pattern} ${JSON.stringify(params)}`];
  const nested = library.router(Object.fromEntries([echo("GET /posts/:post")]));
  const app = library.router({ ...Object.fromEntries(PATTERNS.map(echo)), "/users/:user/*": nested }, options);
  const [method, path] = line.split(" ");
  return library.invoke(app, {
    method,
    url: `http://localhost/cgi-bin/script.cgi${path}`,
    env: { PATH_INFO: decodeURI(path) },
  });
};

const located = (env) => (library) =>
  library.invoke((request) => `${request.path} ${request.url} ${request.link("/a b", { q: "x y", n: [1, 2] })}`, {
    env,
  });
const negotiated = (headers) => (library) =>
  library.invoke(
    (request) =>
      `${library.negotiate(request, ["html", "json"])} ${library.negotiateLanguage(request, ["en", "fr"], { fallback: "en" })}`,
    { headers },
  );
const versioned = (method, headers) => (library) =>
  library.invoke(
    (request) => {
      library.checkPreconditions(request, { etag: 3, lastModified: new Date("2026-05-04T00:00:00Z") });
      return "current";
    },
    { method, headers },
  );
const rewritten = { ...APACHE, REDIRECT_STATUS: "200", SCRIPT_NAME: "/shop/index.cgi", PATH_INFO: undefined };

export default [
  ...REQUESTS.map((line) => [line, routed(line)]),
  ...SUFFIXED.map((line) => [`with suffixes: ${line}`, routed(line, { suffixes: ["json"] })]),
  ...Object.entries({
    "two routes for the same requests": ({ router }) => typeof router({ "GET /:a": () => "", "GET /:b": () => "" }),
    "a pattern without a slash": ({ router }) => typeof router({ "GET items": () => "" }),
    "under cgi-bin": located({ SCRIPT_NAME: "/cgi-bin/shop.cgi", PATH_INFO: "/x", REQUEST_URI: "/cgi-bin/shop.cgi/x" }),
    "over HTTPS": located({ HTTPS: "on", HTTP_HOST: "shop.example:8443" }),
    "rewritten to a path": located({ ...rewritten, PATH_INFO: "/7", REDIRECT_URL: "/shop/7", REQUEST_URI: "/shop/7" }),
    "rewritten to a query": located({
      ...rewritten,
      ...{ REDIRECT_URL: "/shop/7", REQUEST_URI: "/shop/7", QUERY_STRING: "id=7", REDIRECT_QUERY_STRING: "id=7" },
    }),
    "under FallbackResource": located({ ...rewritten, REQUEST_URI: "/shop/items/7", REDIRECT_STATUS: undefined }),
    "as an ErrorDocument": ({ invoke }) =>
      invoke(() => "Lost?", { env: { ...APACHE, REDIRECT_STATUS: "404", REDIRECT_URL: "/x", REQUEST_URI: "/x" } }),
    "no preference": negotiated({}),
    "JSON in French": negotiated({ accept: "application/json; charset=utf-8", "accept-language": "fr-CA, en;q=0.5" }),
    "nothing acceptable": negotiated({ accept: "image/png" }),
    "a first GET": versioned("GET", {}),
    "a known tag": versioned("GET", { "if-none-match": 'W/"3"' }),
    "a known date": versioned("GET", { "if-modified-since": "Mon, 04 May 2026 00:00:00 GMT" }),
    "a current write": versioned("PUT", { "if-match": '"3"' }),
    "a write with a tag that Apache has marked": versioned("PUT", { "if-match": '"3-gzip"' }),
    "a stale write": versioned("PUT", { "if-match": '"2"' }),
    "a Fetch app below a route": ({ invoke, router, fromFetch }) =>
      invoke(router({ "/api/*": fromFetch((request) => new Response(request.url, { status: 201 })) }), {
        url: "/api/a?b",
      }),
  }),
];
