import { ProxyAuthenticationRequired, Unauthorized } from "typed-cgi";
import { expect, test } from "vitest";

test.each([
  "Bad signature",
  "Expired",
  "Token expired",
  "Basic auth is required",
  "Session expired, log in again",
  "Bearer token",
  "No account for id=7",
  "Accès refusé",
])("%j is a message", (text) => {
  for (const Exception of [Unauthorized, ProxyAuthenticationRequired]) {
    const { message, headers } = new Exception(text);
    expect([message, headers]).toEqual([text, {}]);
  }
});

test.each([
  "Bearer",
  "basic realm=My site",
  'Bearer error="invalid_token", realm="api"',
  'Negotiate, Basic realm="a"',
  "Negotiate YII0Zg==",
  "X-API-Key",
  'Custom realm="a"',
])("%j is a challenge", (text) => {
  const { message, headers } = new Unauthorized(text);
  expect([message, headers]).toEqual(["Unauthorized", { "WWW-Authenticate": text }]);
});

test("any text before a message is the challenge, and a message may have options", () => {
  expect(new Unauthorized("Custom", "No").headers).toEqual({ "WWW-Authenticate": "Custom" });
  expect(new Unauthorized("No", { cause: 1 })).toMatchObject({ message: "No", cause: 1 });
});
