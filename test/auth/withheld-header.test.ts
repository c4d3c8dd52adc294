import { basicAuth } from "typed-cgi/auth";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";
import { asJson } from "../support/inspect.js";

const guarded = asJson((request) => basicAuth(request, { realm: "r", users: { ada: "x" } }));
const browser = { HTTP_USER_AGENT: "Mozilla/5.0" };

test.each([
  ["Apache", {}, true, true],
  ["Apache", browser, false, true],
  ["Apache", { REDIRECT_HTTP_AUTHORIZATION: "" }, false, false],
  ["TOMCAT", { HTTP_CONNECTION: "close" }, false, false],
  ["Python", browser, true, true],
  ["lighttpd", {}, false, false],
])("with no credentials on %s and %j, the log suspects the host: %s; the page: %s", async (host, env, ...expected) => {
  const result = await invoke(guarded, { env: { SERVER_SOFTWARE: host, ...env } });
  expect([result.stderr !== "", result.text().includes("web server")]).toEqual(expected);
});
