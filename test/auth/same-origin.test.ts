import { sameOrigin } from "typed-cgi/auth";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";

const app = sameOrigin(() => "ok", { trustedOrigins: ["https://friend.example"] });
const HOSTS = {
  apache: { SERVER_SOFTWARE: "Apache" },
  other: { SERVER_SOFTWARE: "small-httpd" },
  tomcat: { SERVER_SOFTWARE: "TOMCAT" },
  python: { SERVER_SOFTWARE: "SimpleHTTP/0.6 Python/3.11.2", SERVER_NAME: "box", SERVER_PORT: "8080" },
};
const cookie = "a=1";

test.each([
  ["apache", { cookie }, 200],
  ["apache", { referer: "https://a.example/" }, 403],
  ["apache", { referer: "http://shop.example/", origin: "null" }, 403],
  ["apache", { referer: "https://friend.example/", origin: "https://a.example" }, 403],
  ["other", { cookie }, 200],
  ["other", { cookie, "user-agent": "Mozilla/5.0" }, 403],
  ["tomcat", {}, 200],
  ["tomcat", { cookie }, 403],
  ["tomcat", { authorization: "Basic YTpi" }, 403],
  ["tomcat", { cookie, connection: "close" }, 200],
  ["tomcat", { cookie, referer: "http://shop.example/form?a" }, 200],
  ["tomcat", { cookie, referer: "https://friend.example/form" }, 200],
  ["tomcat", { referer: "http://shop.example.a.example/" }, 403],
  ["tomcat", { referer: "http://shop.example@a.example/" }, 403],
  ["tomcat", { referer: "nonsense" }, 403],
  ["python", { cookie, referer: "http://box:8080/" }, 200],
  ["python", { cookie, referer: "http://127.0.0.1:8080/" }, 200],
  ["python", { referer: "http://127.0.0.1:8081/" }, 403],
  ["python", { referer: "http://a.example:8080/" }, 403],
])("a POST on %s with %j", async (host, headers, status) => {
  const result = await invoke(app, { method: "POST", url: "http://shop.example/", headers, env: HOSTS[host] });
  expect([result.status, result.stderr.includes("sameOrigin")]).toEqual([status, status === 403 && !headers.origin]);
});

test("a page on the localhost of another machine is not Python's own", async () => {
  const env = { ...HOSTS.python, REMOTE_ADDR: "192.0.2.1" };
  expect((await invoke(app, { method: "POST", headers: { referer: "http://localhost:8080/" }, env })).status).toBe(403);
});
