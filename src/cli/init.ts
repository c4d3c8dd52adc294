import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import { filesBelow } from "../build/find-scripts.js";
import { packageRoot } from "../build/package-root.js";
import { asUsage, UsageError } from "../transport/shell/arguments.js";
import { type Command, print } from "./command.js";
import { libraryDependency } from "./library-dependency.js";

type Section = Record<string, string>;

interface Manifest {
  name?: string;
  scripts?: Section;
  dependencies?: Section;
  devDependencies?: Section;
}

/** npm leaves a .gitignore out of a package, and a package.json would change how the folder is read. */
const STORED_NAMES: Readonly<Record<string, string>> = {
  gitignore: ".gitignore",
  "package.template.json": "package.json",
};

export const initCommand: Command = {
  help: `Usage: typed-cgi init [folder]

Writes a starter project in a folder (this one): a script, a template, a test, and commands to run them.
No file is overwritten. A package.json that has typed-cgi and no scripts yet gains the starter's.`,

  async run(args: string[]): Promise<number> {
    const { positionals } = asUsage(() => parseArgs({ args, allowPositionals: true }));
    if (positionals.length > 1) throw new UsageError("init takes one folder.");
    const folder = resolve(positionals[0] ?? ".");
    const starter = join(packageRoot(), "templates/starter");
    for (const stored of filesBelow(starter)) {
      const name = STORED_NAMES[stored] ?? stored;
      const path = join(folder, name);
      const text = readFileSync(join(starter, stored), "utf8");
      mkdirSync(dirname(path), { recursive: true });
      if (name === "package.json") writeManifest(path, JSON.parse(text) as Manifest);
      else if (existsSync(path)) print(`kept     ${name}`);
      else {
        writeFileSync(path, text, { flag: "wx" });
        print(`created  ${name}`);
      }
    }
    const place = relative(".", folder);
    print(`\nNext:\n${place ? `  cd ${place}\n` : ""}  npm install\n  npm test\n  npm run dev\n  npm run build`);
    return 0;
  },
};

function writeManifest(path: string, starter: Manifest): void {
  const folder = dirname(path);
  starter.dependencies = { "typed-cgi": libraryDependency(folder), ...starter.dependencies };
  if (!existsSync(path)) {
    const name =
      basename(folder)
        .toLowerCase()
        .replace(/[^a-z\d-]+/g, "-")
        .replace(/^-+/, "") || "app";
    writeFileSync(path, `${JSON.stringify({ name, ...starter }, null, 2)}\n`, { flag: "wx" });
    print("created  package.json");
    return;
  }
  const manifest = JSON.parse(readFileSync(path, "utf8").replace(/^\ufeff/, "")) as Manifest;
  if (!isBlankProject(manifest)) {
    const { scripts, dependencies, devDependencies } = starter;
    print("kept     package.json. The starter expects these in it:");
    print(JSON.stringify({ scripts, dependencies, devDependencies }, null, 2));
    return;
  }
  const installed = { ...manifest.dependencies, ...manifest.devDependencies };
  for (const section of ["dependencies", "devDependencies"] as const) {
    const missing = Object.entries(starter[section] ?? {}).filter(([name]) => installed[name] === undefined);
    manifest[section] = { ...manifest[section], ...Object.fromEntries(missing) };
  }
  writeFileSync(path, `${JSON.stringify({ ...manifest, scripts: starter.scripts }, null, 2)}\n`);
  print("extended package.json");
}

/** Whether npm wrote this manifest while installing typed-cgi, and nobody has given it a script since. */
function isBlankProject({ scripts = {}, dependencies, devDependencies }: Manifest): boolean {
  const hasLibrary = "typed-cgi" in { ...dependencies, ...devDependencies };
  return hasLibrary && Object.values(scripts).every((command) => command.includes("no test specified"));
}
