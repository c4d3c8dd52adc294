import { readdirSync, readFileSync } from "node:fs";
import { CgiEnv } from "typed-cgi";
import { describe, expect, test } from "vitest";
import { inspect } from "../support/inspect.js";

describe("CgiEnv", () => {
  const env = new CgiEnv({
    CONTENT_LENGTH: "12",
    CONTENT_TYPE: "text/plain",
    SERVER_PORT: "8080",
    REMOTE_PORT: "x",
    REMOTE_USER: "",
    HTTPS: "ON",
    HTTP_USER_AGENT: "curl",
    HTTP_X_EMPTY: "",
    HTTP_CONTENT_LENGTH: "99",
  });

  test("types its accessors, and treats empty as absent", () => {
    expect([env.content_length, env.server_port, env.remote_port, env.https]).toEqual([12, 8080, undefined, true]);
    expect([env.remote_user, env.auth_type, env.user_agent]).toEqual([undefined, undefined, "curl"]);
    expect([env.query_string, env.path_info, env.script_name]).toEqual(["", "", ""]);
    expect(new CgiEnv({ HTTPS: "off" }).https).toBe(false);
  });

  test("each text accessor reads the variable of its name", () => {
    const names = `auth_type content_type document_root gateway_interface path_info path_translated query_string
      redirect_request redirect_status redirect_url remote_addr remote_host remote_ident remote_user request_method
      request_scheme request_uri script_filename script_name script_uri script_url server_addr server_name
      server_protocol server_software`.split(/\s+/);
    for (const name of names) expect(new CgiEnv({ [name.toUpperCase()]: "x" })[name], name).toBe("x");
    for (const name of ["accept", "accept_charset", "accept_encoding", "accept_language", "referer", "user_agent"]) {
      expect(new CgiEnv({ [`HTTP_${name.toUpperCase()}`]: "x" })[name], name).toBe("x");
    }
  });

  test("get keeps unset and empty apart, and with copies", () => {
    expect([env.get("REMOTE_USER"), env.get("AUTH_TYPE"), env.get("constructor")]).toEqual(["", undefined, undefined]);
    expect(env.with({ SERVER_PORT: undefined }).server_port).toBeUndefined();
    expect(env.server_port).toBe(8080);
  });

  test("lists headers", () => {
    expect(env.header("Content-Type")).toBe("text/plain");
    expect(env.headers()).toEqual({ "content-length": "12", "content-type": "text/plain", "user-agent": "curl" });
  });
});

const folder = new URL("../fixtures/captures/", import.meta.url);
const captures = readdirSync(folder).flatMap((file) =>
  Object.entries(JSON.parse(readFileSync(new URL(file, folder), "utf8"))).map(([name, capture]) => ({
    file,
    name,
    ...capture,
  })),
);
const NO_DEFAULTS = { HTTP_HOST: undefined, REQUEST_URI: undefined, CONTENT_LENGTH: undefined };

test.each(captures)("the capture $name from $file", async ({ file, name, request: sent, env, stdin }) => {
  const fixture = { env: { ...NO_DEFAULTS, ...env }, body: stdin };
  const [url, link, path] = await inspect(fixture, (request) => [request.url.href, request.link("/x y"), request.path]);
  // Python passes no Host header, so its own name has to do.
  const host = file === "python.json" ? sent.headers.Host.replace("127.0.0.1", "localhost") : sent.headers.Host;
  expect([url, link]).toEqual([`http://${host}${sent.target}`, "/cgi-bin/probe/x%20y"]);
  expect(path).toBe(name === "get_path_info" ? "/a b/café/100%" : "/");
  const body = inspect(fixture, (request) => request.text());
  if (name === "post_chunked" && /busybox|tomcat|python/.test(file))
    await expect(body).rejects.toMatchObject({ status: 411 });
  else expect(await body).toBe(sent.body ?? "");
});

describe("url and link", () => {
  const base = { ...NO_DEFAULTS, SCRIPT_NAME: "/cgi-bin/app.cgi", HTTP_HOST: "example.com" };
  test.each([
    [
      "HTTPS",
      { HTTPS: "on", HTTP_HOST: "example.com:443" },
      "https://example.com/cgi-bin/app.cgi",
      "/cgi-bin/app.cgi/x",
    ],
    ["IPv6", { HTTP_HOST: "[::1]:8080" }, "http://[::1]:8080/cgi-bin/app.cgi", "/cgi-bin/app.cgi/x"],
    [
      "IPv6 with no Host",
      { HTTP_HOST: undefined, SERVER_NAME: "::1", SERVER_PORT: "81" },
      "http://[::1]:81/cgi-bin/app.cgi",
      "/cgi-bin/app.cgi/x",
    ],
    [
      "a rewrite",
      { REQUEST_URI: "/shop/a%3Fb%25?q=1", PATH_INFO: "/a?b%", QUERY_STRING: "q=1" },
      "http://example.com/shop/a%3Fb%25?q=1",
      "/shop/x",
    ],
    ["a rewrite of the root", { REQUEST_URI: "/", PATH_INFO: "/" }, "http://example.com/", "/x"],
    ["the top of a rewrite", { REQUEST_URI: "/shop" }, "http://example.com/shop", "/shop/x"],
    ["an index script", { REQUEST_URI: "/cgi-bin/" }, "http://example.com/cgi-bin/", "/cgi-bin/app.cgi/x"],
    [
      "a rewrite into the query",
      { REQUEST_URI: "/about", QUERY_STRING: "p=about" },
      "http://example.com/about",
      "/cgi-bin/app.cgi/x",
    ],
    [
      "a doubled slash",
      { REQUEST_URI: "//evil.example/a", PATH_INFO: "/a" },
      "http://example.com//evil.example/a",
      "/evil.example/x",
    ],
    [
      "BusyBox's decoding",
      { SERVER_SOFTWARE: "busybox httpd", REQUEST_URI: "/cgi-bin/app.cgi/a?b", PATH_INFO: "/a?b" },
      "http://example.com/cgi-bin/app.cgi/a%3Fb",
      "/cgi-bin/app.cgi/x",
    ],
  ])("with %s", async (_name, env, url, link) => {
    expect(await inspect({ env: { ...base, ...env } }, (request) => [request.url.href, request.link("/x")])).toEqual([
      url,
      link,
    ]);
  });

  test("link encodes its path and query, and stays below the script", async () => {
    const links = await inspect({ env: base }, (request) => [
      request.link(),
      request.link("a?b/100%", { q: "x&y", n: [1, 2], none: undefined }),
      request.link("/../../etc/"),
    ]);
    expect(links).toEqual([
      "/cgi-bin/app.cgi",
      "/cgi-bin/app.cgi/a%3Fb/100%25?q=x%26y&n=1&n=2",
      "/cgi-bin/app.cgi/etc/",
    ]);
  });

  test("mount recovers the path under a fallback rewrite", async () => {
    const fixture = { env: { ...base, REQUEST_URI: "/shop/items/7" }, options: { mount: "/shop" } };
    expect(await inspect(fixture, (request) => [request.path, request.link("/x")])).toEqual(["/items/7", "/shop/x"]);
  });

  test("a Host that is no host, or a path that is not UTF-8, is a 400", async () => {
    await expect(inspect({ headers: { host: "a.example/@b" } }, (request) => request.url)).rejects.toMatchObject({
      status: 400,
    });
    await expect(inspect({ url: "/caf%E9" }, (request) => request.path)).rejects.toMatchObject({ status: 400 });
  });
});

describe("trustProxy", () => {
  const headers = {
    "x-forwarded-for": "6.6.6.6, 203.0.113.9, 10.0.0.2",
    "x-forwarded-proto": "https",
    "x-forwarded-host": "shop.example",
  };
  const seen = (trustProxy, sent = headers) =>
    inspect({ headers: sent, env: { REMOTE_ADDR: "::ffff:10.0.0.1" }, options: { trustProxy } }, (request) => [
      request.clientAddress,
      request.url.origin,
    ]);

  test.each([
    [undefined, "::ffff:10.0.0.1", "http://localhost"],
    [1, "10.0.0.2", "https://shop.example"],
    [2, "203.0.113.9", "https://shop.example"],
    [["10.0.0.0/8"], "203.0.113.9", "https://shop.example"],
    [["192.168.0.1", "fd00::/8"], "::ffff:10.0.0.1", "http://localhost"],
  ])("%j", async (trust, ...expected) => expect(await seen(trust)).toEqual(expected));

  test("reads Forwarded from the trusted end, whatever the client put before", async () => {
    const forwarded = 'for="6.6.6.6;host=evil, for="[2001:db8::1]:4711";proto=https;host=shop.example';
    expect(await seen(1, { forwarded })).toEqual(["2001:db8::1", "https://shop.example"]);
  });

  test("refuses two kinds of header that disagree, and a setting that trusts everyone", async () => {
    await expect(seen(1, { ...headers, forwarded: "for=6.6.6.6" })).rejects.toMatchObject({ status: 400 });
    await expect(seen(true)).rejects.toThrow("trustProxy");
  });
});
