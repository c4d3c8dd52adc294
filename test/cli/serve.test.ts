import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { send } from "../support/http.mjs";
import { CLI, cli, start, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const folder = scratch();
const root = join(folder, "site");
const shell = (text) => `#!/bin/sh\n${text}\n`;
const HEAD = "printf 'Content-Type: text/plain\\n\\n'";
const script = (text) =>
  `// Says ${text}.\nimport { run } from "typed-cgi";\nrun((request) => \`${text} \${request.path}\`);`;
let server;
let origin;

beforeAll(async () => {
  writeFiles(root, {
    "a.ts": script("one"),
    "sub/index.ts": script("index"),
    "lib.ts": "export {}",
    "plain.txt": "x",
    "public/style.css": "p{}",
    "public/docs/index.html": "docs",
  });
  writeFiles(
    folder,
    {
      outside: shell(`${HEAD}; echo outside`),
      "site/.hidden": shell(`${HEAD}; echo outside`),
      "site/env.sh": shell(`${HEAD}; echo "$# $GIVEN $PRIVATE $HTTP_PROXY $HTTP_X_A $PWD"; cat`),
      "site/bad.sh": shell("echo oops; echo the reason >&2"),
      "site/slow.sh": shell("sleep 50"),
      "site/loop.sh": shell("printf 'Location: /cgi-bin/loop.sh\\n\\n'"),
      "site/unsafe.cgi": '#!/usr/bin/env node\nconsole.log("Content-Type: text/plain\\n")',
    },
    0o755,
  );
  for (const link of ["link", "public/link"]) symlinkSync(join(folder, "outside"), join(root, link));
  server = start(
    process.execPath,
    [CLI, "serve", root, "--port", "0", "--timeout", "2", "--max-body", "1000", "--env", "GIVEN"],
    { env: { GIVEN: "given", PRIVATE: "private" } },
  );
  [origin] = await until(() => /http:\/\/127\.0\.0\.1:\d+/.exec(server.stdout()));
});
afterAll(() => server.stop());
const get = (path, options?) => send(origin + path, options);

test("lists the scripts, and serves index scripts and static files", async () => {
  expect((await get("/")).text).toMatch(/href="\/cgi-bin\/a\.cgi">.*Says one\./);
  expect((await get("/cgi-bin/sub/")).text).toBe("index /");
  expect((await get("/style.css")).headers["content-type"]).toBe("text/css; charset=utf-8");
  expect([(await get("/docs")).headers.location, (await get("/docs/")).text]).toEqual(["/docs/", "docs"]);
});

test("rebuilds on change, shows a build error, and logs requests", async () => {
  expect((await get("/cgi-bin/a.cgi/x%20y?token=secret")).text).toBe("one /x y");
  writeFiles(root, { "a.ts": `${script("two")}\nconst = ;` });
  expect(await get("/cgi-bin/a.cgi")).toMatchObject({ status: 500, text: expect.stringContaining("a.ts:4:6") });
  writeFiles(root, { "a.ts": script("three") });
  expect((await get("/cgi-bin/a.cgi")).text).toBe("three /");
  expect(server.stderr()).toMatch(/GET \/cgi-bin\/a\.cgi\/x%20y 200 \d+ ms/);
});

test("runs any executable in its own folder, with no argv and only the variables meant for it", async () => {
  const { text } = await get("/cgi-bin/env.sh?word", { body: "body", headers: { Proxy: "evil", X_A: "forged" } });
  expect(text).toMatch(/^0 given {4}\/.*site\nbody$/);
});

test.each([
  ["/cgi-bin/bad.sh", {}, 500, '"oops" where a header belongs'],
  ["/cgi-bin/slow.sh", {}, 504, "--timeout"],
  ["/cgi-bin/loop.sh", {}, 500, "loop"],
  ["/cgi-bin/plain.txt", {}, 403, "chmod"],
  ["/cgi-bin/env.sh", { body: "x".repeat(1001) }, 413, "--max-body"],
  ["/cgi-bin/slow.sh", { body: ["x".repeat(1001)] }, 413, "--max-body"],
])("explains %s (%#)", async (path, options, status, text) => {
  expect(await get(path, options)).toMatchObject({ status, text: expect.stringContaining(text) });
});

test.each([
  "/cgi-bin/../../outside",
  "/cgi-bin/%2e%2e/outside",
  "/cgi-bin/..%2foutside",
  "/cgi-bin/link",
  "/cgi-bin/.hidden",
  "/link",
  "/../a.ts",
  "/cgi-bin/a.ts",
  "/cgi-bin/lib.cgi",
  "/cgi-bin/a%00",
])("does not run or serve %s", async (path) => expect((await get(path)).status).toBe(404));

test("warns of an unsafe shebang, and says when its port is taken", async () => {
  expect((await get("/cgi-bin/unsafe.cgi")).status).toBe(200);
  expect(server.stderr()).toContain('The shebang has no "--"');
  expect(await cli(["serve", root, "--port", new URL(origin).port])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("in use"),
  });
});
