// Runs the public test sets in a data folder against the built package.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { json, parseUrlEncoded, template } from "typed-cgi";
import { basicAuth, digestAuth, jwtAuth } from "typed-cgi/auth";
import { invoke } from "typed-cgi/testing";

if (process.argv[2] === undefined) {
  console.error("Usage: npm run test:conformance -- <data folder>");
  process.exit(2);
}
const data = resolve(process.env.INIT_CWD ?? ".", process.argv[2]);
const bytes = (...path) => readFileSync(join(data, ...path));
const load = (...path) => JSON.parse(bytes(...path));

/** Mustache cases that are known to differ. One that starts to pass fails the run, so the list stays true. */
const DIFFERENCES = {
  "partials: Recursion": "it writes a value straight after <, which in HTML would choose a tag",
};

const urlencoded = load("wpt-urlencoded/urlencoded-parser-data.json").map(({ input, output }) => [
  JSON.stringify(input),
  () => {
    for (const form of [input, Buffer.from(input)]) assert.deepEqual([...parseUrlEncoded(form)], output);
  },
]);

const captures = load("werkzeug-multipart/expected.json").map((capture) => [
  capture.name,
  async () => {
    const handler = async (request) => {
      const form = await request.form();
      for (const [name, value] of Object.entries(capture.fields)) assert.equal(form.get(name), value);
      for (const { field, filename, contentType, sha256 } of capture.files) {
        const file = form.file(field);
        const hash = createHash("sha256")
          .update(await file.bytes())
          .digest("hex");
        assert.deepEqual([file.name, file.type, hash], [filename, contentType, sha256]);
      }
      return "";
    };
    const result = await invoke(handler, {
      env: { CONTENT_TYPE: capture.contentType },
      body: bytes("werkzeug-multipart", capture.body),
    });
    assert.equal(result.status, 200, result.stderr || result.text());
  },
]);

const mustache = readdirSync(join(data, "mustache-spec"))
  .filter((name) => name.endsWith(".json"))
  .flatMap((file) =>
    load("mustache-spec", file).tests.map((spec) => [
      `${file.replace(".json", "")}: ${spec.name}`,
      () => assert.equal(String(template(spec.template, { partials: spec.partials })(spec.data)), spec.expected),
    ]),
  );

const vectors = load("rfc-auth/vectors.json");
const guarded = (guard, options, authorization, env) =>
  invoke(async (request) => json(await guard(request, options)), { headers: { authorization }, env });
const auth = [
  ...vectors.basic.map(({ authorization, username, password }) => [
    `Basic ${username}`,
    async () => {
      const result = await guarded(basicAuth, { realm: "r", users: { [username]: password } }, authorization);
      assert.deepEqual(result.json(), { user: username });
    },
  ]),
  // SHA-512-256 is not offered. The vectors' nonce is not one of ours, so a right answer shows as stale=true.
  ...vectors.digest
    .filter(({ authorizationAsPrinted }) => !authorizationAsPrinted.includes("SHA-512-256"))
    .map(({ authorizationAsPrinted: header, username, password }) => [
      `Digest ${/algorithm=([\w-]+)/.exec(header)[1]}`,
      async () => {
        const [realm, uri] = ["realm", "uri"].map((name) => new RegExp(`${name}="([^"]+)"`).exec(header)[1]);
        for (const [candidate, isRight] of [
          [password, true],
          [`${password}!`, false],
        ]) {
          const options = { realm, secret: "s".repeat(32), users: { [username]: candidate } };
          const result = await guarded(digestAuth, options, header, { REQUEST_URI: uri });
          assert.deepEqual([result.status, result.raw.includes("stale=true")], [401, isRight]);
        }
      },
    ]),
  ...vectors.jwt.map(({ source, token, jwk, claims }) => [
    source,
    async () => {
      const attempt = (clockTolerance) =>
        guarded(jwtAuth, { key: jwk, algorithms: ["HS256"], clockTolerance }, `Bearer ${token}`);
      assert.match((await attempt(0)).text(), /expired/);
      assert.deepEqual((await attempt(Date.now() / 1000 - claims.exp + 60)).json(), claims);
    },
  ]),
];

const totals = { passed: 0, failed: 0 };
const sets = {
  "WPT urlencoded": urlencoded,
  "Browser captures": captures,
  "Mustache spec": mustache,
  "RFC auth vectors": auth,
};
for (const [title, cases] of Object.entries(sets)) {
  assert.notEqual(cases.length, 0, `${title} has no cases`);
  let passed = 0;
  for (const [name, check] of cases) {
    const error = await (async () => check())().catch((caught) => caught);
    if (!error) passed++;
    if (error && name in DIFFERENCES) console.log(`  differs: ${name}: ${DIFFERENCES[name]}`);
    else if (error || name in DIFFERENCES) {
      totals.failed++;
      console.log(`  FAILED: ${name}: ${error?.message ?? "is listed as a difference, but passes"}`);
    }
  }
  totals.passed += passed;
  console.log(`${title}: ${passed} of ${cases.length}`);
}
console.log(`${totals.passed} passed, ${totals.failed} failed`);
process.exitCode = totals.failed > 0 ? 1 : 0;
