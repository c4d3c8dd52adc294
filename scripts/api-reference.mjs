// npm run docs writes docs/api.md from the built declarations. TypeDoc needs a compiler API that TypeScript 7 lacks.
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { parse } from "@babel/parser";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const ENTRIES = {
  "typed-cgi": "index",
  "typed-cgi/auth": "auth/index",
  "typed-cgi/client": "client/index",
  "typed-cgi/testing": "testing/index",
};

const modules = new Map();

/** A declaration file's own declarations by name, and the names that it takes from other files. */
function moduleAt(path) {
  if (modules.has(path)) return modules.get(path);
  const text = readFileSync(join(ROOT, "dist/types", `${path}.d.ts`), "utf8");
  const module = { declared: new Map(), imported: new Map(), exported: [] };
  modules.set(path, module);
  for (const node of parse(text, { sourceType: "module", plugins: [["typescript", { dts: true }]] }).program.body) {
    if (node.source) {
      if (!node.source.value.startsWith(".")) continue;
      const target = join(dirname(path), node.source.value.replace(/\.js$/, ""));
      const names = node.specifiers?.map(({ local }) => local.name) ?? moduleAt(target).exported;
      for (const name of names) module.imported.set(name, target);
      if (node.type !== "ImportDeclaration") module.exported.push(...names);
      continue;
    }
    const declaration = node.declaration ?? node;
    const name = (declaration.id ?? declaration.declarations?.[0].id)?.name;
    if (name === undefined) continue;
    if (!module.declared.has(name)) {
      module.declared.set(name, { name, path, comments: [], code: [] });
      if (node.declaration) module.exported.push(name);
    }
    const item = module.declared.get(name);
    item.code.push(text.slice(declaration.start, declaration.end).replace(/^declare /, ""));
    item.comments.push(...(node.leadingComments ?? []).slice(-1).map(({ value }) => value));
  }
  return module;
}

function lookUp(path, name) {
  const { declared, imported } = moduleAt(path);
  return declared.get(name) ?? (imported.has(name) ? lookUp(imported.get(name), name) : undefined);
}

function namedBy({ path, code }) {
  const words = code
    .join("\n")
    .replace(/\/\*[\s\S]*?\*\//g, "")
    .match(/\b[A-Z]\w+/g);
  return [...new Set(words)].flatMap((word) => lookUp(path, word) ?? []);
}

/** A comment's prose, and its examples. */
const partsOf = (comment) =>
  comment
    .replace(/^ ?\* ?/gm, "")
    .split(/^@example\b/m)
    .map((part) => part.trim());
const fenced = (code) => `\`\`\`typescript\n${code}\n\`\`\``;

function section(item) {
  const parts = item.comments.map(partsOf);
  const code = item.code
    .join("\n")
    .replace(/^ *(?:#private|private .*);\n/gm, "")
    .replace(/^(?: {4})+/gm, (indent) => " ".repeat(indent.length / 2));
  const examples = parts.flatMap(([, ...rest]) => rest).map((example) => `Example:\n\n${fenced(example)}`);
  return [`### ${item.name}`, ...parts.map(([prose]) => prose), fenced(code), ...examples].join("\n\n");
}

export function apiReference() {
  const byName = (left, right) => left.name.localeCompare(right.name, "en");
  const groups = Object.entries(ENTRIES).map(([title, path]) => ({
    title,
    items: moduleAt(path)
      .exported.map((name) => lookUp(path, name))
      .sort(byName),
  }));
  const exported = groups.flatMap(({ items }) => items);
  const reached = new Set(exported);
  for (const item of reached) for (const other of namedBy(item)) reached.add(other);
  groups.push({
    title: "Types that are named above, but not exported",
    items: [...reached].slice(exported.length).sort(byName),
  });

  // GitHub numbers the headings that differ only in case.
  const anchors = new Map();
  const link = ({ name }) => {
    const count = anchors.get(name.toLowerCase()) ?? 0;
    anchors.set(name.toLowerCase(), count + 1);
    return `[${name}](#${name.toLowerCase()}${count > 0 ? `-${count}` : ""})`;
  };
  return `${[
    "# API reference",
    "`npm run docs` generates this page from the doc comments in `src`.",
    ...groups.slice(0, -1).map(({ title, items }) => `**${title}:** ${items.map(link).join(", ")}`),
    ...groups.flatMap(({ title, items }) => [`## ${title}`, ...items.map(section)]),
  ].join("\n\n")}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(join(ROOT, "docs/api.md"), apiReference());
