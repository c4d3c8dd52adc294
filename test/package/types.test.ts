import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { apiReference } from "../../scripts/api-reference.mjs";
import { usage } from "../../src/transport/shell/arguments.js";
import { cli, execute, ROOT, writeFiles } from "../support/processes.mjs";

const TYPES = join(ROOT, "dist/types");
const ENTRIES = {
  "typed-cgi": "index",
  "typed-cgi/auth": "auth/index",
  "typed-cgi/client": "client/index",
  "typed-cgi/testing": "testing/index",
};
const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const declarations = (path) => readFileSync(join(TYPES, `${path}.d.ts`), "utf8");
const withoutComments = (text) => text.replace(/^ *\/\*\*[\s\S]*?\*\/\n/gm, "");

/** Every declaration file that the entry points reach. */
const reachable = new Set(Object.values(ENTRIES));
for (const path of reachable) {
  for (const [, target] of declarations(path).matchAll(/(?:from |import\()"(\.[^"]+)\.js"/g))
    reachable.add(join(dirname(path), target));
}

/** What an entry point exports, with the text of the file that declares each name. */
function exportsOf(entry) {
  return [...declarations(entry).matchAll(/^export (?:type )?(?:\{([^}]+)\}|\*) from "(.+)\.js"/gm)].flatMap(
    ([, list, target]) => {
      const text = declarations(join(dirname(entry), target));
      const names =
        list?.replaceAll("type ", "").match(/\w+/g) ??
        [...text.matchAll(/^export declare class (\w+)/gm)].map(([, name]) => name);
      return names.map((name) => ({ name, text }));
    },
  );
}

/** Compiles inside the repository, where "typed-cgi" resolves to the built package. */
async function compile(name, files, compilerOptions = {}) {
  const folder = join(ROOT, ".cache", name);
  rmSync(folder, { recursive: true, force: true });
  const options = {
    strict: true,
    noEmit: true,
    module: "nodenext",
    target: "es2023",
    types: ["node"],
    skipLibCheck: true,
    ...compilerOptions,
  };
  writeFiles(folder, { ...files, "tsconfig.json": JSON.stringify({ compilerOptions: options }) });
  const { code, stdout } = await execute(join(ROOT, "node_modules/.bin/tsc"), ["-p", folder]);
  return { code, stdout };
}
const CLEAN = { code: 0, stdout: "" };

test("the public types and flags are as in the snapshot", async () => {
  const types = [...reachable].sort().map((path) => `// ${path}\n${withoutComments(declarations(path))}`);
  await expect(types.join("\n")).toMatchFileSnapshot("public-api/types.txt");
  const helps = await Promise.all(
    ["init", "serve", "build", "check"].map(async (name) => [name, (await cli([name, "--help"])).stdout]),
  );
  const flags = [...helps, ["a script", usage("script")]].map(
    ([name, help]) => `${name}: ${[...new Set(help.match(/(?<= )--?[a-zA-Z][\w-]*/g))].join(" ")}\n`,
  );
  await expect(flags.join("")).toMatchFileSnapshot("public-api/flags.txt");
});

test("every export has JSDoc, and no public type is any", () => {
  const all = Object.values(ENTRIES).flatMap(exportsOf);
  expect(all.length).toBeGreaterThan(100);
  const undocumented = all.filter(
    ({ name, text }) => !new RegExp(`\\*/\\nexport (?:declare )?\\w+ ${name}\\b`).test(text),
  );
  expect(undocumented.map(({ name }) => name)).toEqual([]);
  expect([...reachable].filter((path) => /\bany\b/.test(withoutComments(declarations(path))))).toEqual([]);
});

test("the API reference is current, and has every export", async () => {
  const page = readFileSync(join(ROOT, "docs/api.md"), "utf8");
  expect(page === apiReference(), "Run: npm run docs").toBe(true);
  const values = await Promise.all(Object.keys(ENTRIES).map(async (name) => Object.keys(await import(name))));
  const names = [
    ...values.flat(),
    ...Object.values(ENTRIES)
      .flatMap(exportsOf)
      .map(({ name }) => name),
  ];
  expect(names.filter((name) => !page.includes(`\n### ${name}\n`))).toEqual([]);
});

test.each([
  ["schemas, patterns and verifiers", "inferred-types.ts"],
  ["routes, for endpoints, links and the client", "endpoint-types.ts"],
  ["routers, as they were in earlier releases", "released-routers.ts"],
])("types are inferred from %s", async (_subject, name) => {
  const source = readFileSync(new URL(name, import.meta.url), "utf8");
  expect(await compile("inferred", { "inferred.ts": source })).toEqual(CLEAN);
});

test.each([[["es2023"]], [["es2023", "dom"]]])(
  "the declarations themselves compile with %j, through import and require",
  async (lib) => {
    const imports = Object.keys(ENTRIES)
      .map((name, index) => `export * as entry${index} from "${name}";`)
      .join("\n");
    expect(await compile("declarations", { "a.mts": imports, "b.cts": imports }, { lib, skipLibCheck: false })).toEqual(
      CLEAN,
    );
  },
);

test("the samples in the manual compile", async () => {
  const prelude = Object.entries(ENTRIES)
    .filter(([name]) => name !== "typed-cgi/client")
    .map(
      ([name, entry]) =>
        `import { ${exportsOf(entry)
          .map((item) => item.name)
          .join(", ")} } from "${name}";`,
    )
    .concat('import * as z from "zod"; declare const request: CgiRequest; declare const handler: Handler;')
    .join(" ");
  const samples = PAGES.flatMap((page) =>
    [...readFileSync(join(ROOT, page), "utf8").matchAll(/^```ts\n([\s\S]*?)^```/gm)].map(([, code], index) => [
      // One that names its file can be imported by the others of its page.
      `${page}/${/^\/\/ (\S+\.ts)\n/.exec(code)?.[1] ?? `${index + 1}.ts`}`,
      /^import /m.test(code) ? code : `${prelude}\n${code}`,
    ]),
  );
  expect(samples.length).toBeGreaterThan(20);
  expect(await compile("samples", Object.fromEntries(samples))).toEqual(CLEAN);
});

test("the manual's links lead somewhere", () => {
  const anchorsOf = (path) => {
    const names = [...readFileSync(path, "utf8").matchAll(/^#+ (.+)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
    return names.map((name, index) => (names.indexOf(name) < index ? `${name}-1` : name));
  };
  const broken = PAGES.flatMap((page) =>
    [
      ...readFileSync(join(ROOT, page), "utf8")
        .replace(/```[\s\S]*?```/g, "")
        .matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g),
    ]
      .filter(([, file, anchor]) => {
        const path = join(ROOT, file ? join(dirname(page), file) : page);
        return !existsSync(path) || (anchor !== "" && !anchorsOf(path).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});
