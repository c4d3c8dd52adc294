const replying = (reply, fixture) => (library) => library.invoke(() => reply(library), fixture);
const throwing = (make, accept) =>
  replying(
    (library) => {
      throw make(library);
    },
    { headers: accept && { accept } },
  );
const withHeaders = (headers) => replying(({ respond }) => respond("x", { headers }));
const withCookie = (attributes, name = "id", url = "/") =>
  replying(({ respond }) => respond("x").setCookie(name, "a b;é", attributes), { url });
const challenging = (...args) => throwing(({ Unauthorized }) => new Unauthorized(...args));
async function* pieces() {
  yield "one ";
  yield Buffer.from("two");
}

export default Object.entries({
  "the bytes of a reply": async ({ invoke }) => JSON.stringify(String((await invoke(() => "é")).raw)),
  html: replying(({ html }) => html`<p>é</p>`),
  json: replying(({ json }) => json({ at: new Date(0), unset: undefined }, { status: 201 })),
  bytes: replying(({ respond }) => respond(Buffer.from("abc"), { download: 'a "é".bin' })),
  "no body": replying(({ respond }) => respond(null)),
  "a HEAD": replying(() => "hidden", { method: "HEAD" }),
  "a stream": replying(({ respond }) => respond(pieces(), { type: "text/csv" })),
  events: replying(({ events }) =>
    events(
      (async function* () {
        yield { event: "tick", id: "1", data: { n: 1 } };
        yield { data: "two\nlines" };
      })(),
    ),
  ),
  "events that fail at once": replying(({ events, Forbidden }) =>
    events({ [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(new Forbidden()) }) }),
  ),
  "events of bytes": replying(({ events }) => events(pieces())),
  ...Object.fromEntries(
    Object.entries({ "Latin-1": "caf\xe9", "UTF-8": "caf\xc3\xa9" }).map(([name, value]) => [
      `a Fetch app's header in ${name}`,
      async ({ invoke, fromFetch }) => {
        const { headers } = await invoke(fromFetch(() => new Response("", { headers: { "X-Name": value } })));
        return headers.get("x-name");
      },
    ]),
  ),
  "a Fetch Response": replying(() => Response.json({ n: 1 }, { status: 202 })),
  "nothing returned": replying(() => undefined),
  "a plain object returned": replying(() => ({ n: 1 })),
  "a redirect": replying(({ redirect }) => redirect("/a b/é?x=%20")),
  "a permanent redirect": replying(({ redirect }) => redirect("https://shop.example/", 301)),
  "a template": replying(({ template }) => template("{{n}}\n", { type: "csv" })({ n: 1 })),
  "a header that is a number or a boolean": withHeaders({ "X-Count": 1, "X-Cached": true }),
  "a header that is unset": withHeaders({ "X-Id": undefined }),
  "a header that is null": withHeaders({ "X-Id": null }),
  "a header that is a URL": withHeaders({ "Content-Location": new URL("https://shop.example/a") }),
  "a header that is a list": withHeaders({ Link: ["</a>", "</b>"] }),
  "a header with a line break": withHeaders({ "X-Id": "a\r\nb: c" }),
  "headers in a Map": withHeaders(new Map([["Content-Security-Policy", "sandbox"]])),
  "a cookie": withCookie(),
  "a cookie over HTTPS": withCookie({}, "id", "https://shop.example/"),
  "a cookie with attributes": withCookie({ maxAge: 60, sameSite: "strict", domain: "shop.example", priority: "low" }),
  "a cookie with a date": withCookie({ expires: new Date("2030-01-01"), httpOnly: false }),
  "a cookie with secure 'https'": withCookie({ secure: "https" }),
  "a cookie with httpOnly 'always'": withCookie({ httpOnly: "always" }),
  "a cookie with secure 'false'": withCookie({ secure: "false" }),
  "a cookie with sameSite none": withCookie({ sameSite: "none" }),
  "a cookie with a prefix": withCookie({}, "__Host-id"),
  "a deleted cookie": replying(({ respond }) => respond("x").deleteCookie("id")),
  cacheControl: ({ cacheControl }) => cacheControl({ public: true, maxAge: 60, immutable: false }),
  "a 404 as text": throwing(({ NotFound }) => new NotFound("No such order")),
  "a 404 as JSON": throwing(({ NotFound }) => new NotFound("No such order"), "application/json"),
  "a 404 for a vendor's JSON": throwing(({ NotFound }) => new NotFound(), "application/vnd.api+json"),
  "a 405": throwing(({ MethodNotAllowed }) => new MethodNotAllowed(["GET"])),
  "a 429": throwing(({ TooManyRequests }) => new TooManyRequests("Slow down", { retryAfter: 60 })),
  "a 503": throwing(({ ServiceUnavailable }) => new ServiceUnavailable("a secret cause")),
  "a thrown redirect": throwing(({ SeeOther }) => new SeeOther("/in")),
  "a status without a class": throwing(({ HttpException }) => new HttpException(499, "Gone away")),
  "a challenge": challenging('Bearer realm="api"', "Log in"),
  "a bare scheme": challenging("Negotiate"),
  "an unquoted realm": challenging("Basic realm=Our Shop"),
  "a rare scheme": challenging("Macaroon"),
  "a rare scheme and a message": challenging("Macaroon", "Log in"),
  "a message for a challenge": challenging("Bad signature"),
});
