import { cpSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { deployed } from "../build/project.js";
import { execute, ROOT, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const script = (imports, reply) => `import { endpoint, openapi, router, run } from "typed-cgi"; ${imports}
  run(router({
    "GET /": endpoint({ reply: ${reply} }, () => "hi"),
    "GET /openapi.json": openapi({ title: "Test", version: "1" }),
  }));`;

async function replySchemaOf(file) {
  const { stdout, stderr } = await execute(file, ["/openapi.json"]);
  expect(stderr).toBe("");
  return JSON.parse(stdout).paths["/"].get.responses[200].content["application/json"].schema;
}

test("a built script describes zod/mini, away from its project", async () => {
  const site = await deployed({ "a.ts": script('import * as z from "zod/mini";', "z.string()") });
  expect(await replySchemaOf(site.script)).toEqual({ type: "string" });
});

test("a script that uses none of it has none of it", async () => {
  const site = await deployed({ "a.ts": 'import { router, run } from "typed-cgi"; run(router({ "/": () => "" }));' });
  for (const word of ["toJSONSchema", "ProblemDetails", "[$json]", "fillPath"]) expect(site.text()).not.toContain(word);
});

test("a project without zod builds, with openapi or without", async () => {
  const cwd = scratch();
  for (const part of ["package.json", "dist", "templates"]) {
    cpSync(join(ROOT, part), join(cwd, "node_modules/typed-cgi", part), { recursive: true });
  }
  for (const name of readdirSync(join(ROOT, "node_modules")).filter((each) => each !== "zod")) {
    symlinkSync(join(ROOT, "node_modules", name), join(cwd, "node_modules", name));
  }
  writeFiles(cwd, {
    "a.ts": script('import * as v from "valibot";', "v.string()"),
    "b.ts": 'import { run } from "typed-cgi"; run(() => "");',
  });
  const command = ["node_modules/typed-cgi/dist/node/cli.js", "build", "a.ts", "b.ts"];
  expect(await execute(process.execPath, command, { cwd })).toMatchObject({ code: 0, stderr: "" });
  expect(await replySchemaOf(join(cwd, "cgi-bin/a.cgi"))).toEqual({});
});
