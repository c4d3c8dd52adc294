import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Validator } from "@seriousme/openapi-schema-validator";
import { afterAll, beforeAll, expect, test } from "vitest";
import { pinned } from "../package/pinned.mjs";
import { send } from "../support/http.mjs";
import { build, execute, ROOT, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { Site } from "../support/servers.mjs";

const root = scratch();
const fixture = (name) => join(ROOT, "test/fixtures", name);
let site;

beforeAll(async () => {
  await build([fixture("shop-api.ts")], join(root, "cgi-bin"), "--node", process.execPath);
  site = await Site.open(root);
  const rewrite = "RewriteEngine On\nRewriteRule ^/api/v1(/.*)?$ /cgi-bin/shop-api.cgi$1 [PT]";
  await site.apache(["cgid", "rewrite"], `${site.config("apache-cgi")}\n${rewrite}`);
});
afterAll(() => site.close());

const documentAt = async (base) => (await send(`${site.origin}${base}/openapi.json`)).json();

test.each(["/cgi-bin/shop-api.cgi", "/api/v1"])("the document at %s is valid, and names that server", async (base) => {
  const document = await documentAt(base);
  expect(document.servers).toEqual([{ url: base }]);
  expect(await new Validator().validate(document)).toEqual({ valid: true });
});

test("a shell gets the same document", async () => {
  const { stdout } = await execute(join(root, "cgi-bin/shop-api.cgi"), ["/openapi.json"]);
  expect(JSON.parse(stdout)).toEqual({ ...(await documentAt("/api/v1")), servers: [{ url: "/shop-api.cgi" }] });
});

/** As the manual of openapi-typescript has it, a binary string is made a Blob. */
const GENERATE = `
  import { readFileSync } from "node:fs";
  import generate, { astToString } from "openapi-typescript";
  import ts from "typescript";
  const transform = ({ format }) => (format === "binary" ? ts.factory.createTypeReferenceNode("Blob") : undefined);
  console.log(astToString(await generate(JSON.parse(readFileSync(0, "utf8")), { transform })));`;

test("a client that is generated from it type-checks and calls every route, and so does ours", async () => {
  // It needs the compiler's API, which TypeScript 7 lacks.
  const tools = await pinned("openapi-typescript", { "openapi-typescript": "7.13.0", typescript: "5.9.3" });
  const document = await documentAt("/api/v1");
  const generated = await execute(process.execPath, ["--input-type=module", "-e", GENERATE], {
    cwd: join(tools, ".."),
    input: JSON.stringify(document),
  });
  expect(generated.stderr).toBe("");

  // Inside the repository, where the packages resolve.
  const cwd = join(ROOT, ".cache/openapi-client");
  rmSync(cwd, { recursive: true, force: true });
  const compilerOptions = { strict: true, skipLibCheck: true, module: "nodenext", types: ["node"], rootDir: "." };
  writeFiles(cwd, {
    ...Object.fromEntries(
      ["shop-api.ts", "shop-callers.ts"].map((name) => [name, readFileSync(fixture(name), "utf8")]),
    ),
    "shop-paths.d.ts": generated.stdout,
    "tsconfig.json": JSON.stringify({ compilerOptions }),
  });
  // TypeScript 5 judges our own types too.
  expect((await execute(process.execPath, [join(tools, "typescript/bin/tsc"), "--noEmit"], { cwd })).stdout).toBe("");
  expect((await execute(join(ROOT, "node_modules/.bin/tsc"), [], { cwd })).stdout).toBe("");

  const { stdout, stderr } = await execute(
    process.execPath,
    ["shop-callers.js", site.origin + document.servers[0].url],
    { cwd },
  );
  expect(stderr).toBe("");
  const described = Object.entries(document.paths).flatMap(([path, item]) =>
    Object.keys(item).map((method) => `${method} ${path}`),
  );
  expect(JSON.parse(stdout).sort()).toEqual(described.sort());
});
