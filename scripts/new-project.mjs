// npm run new <folder> makes a project that is ready to run, with its own copy of typed-cgi from this clone.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const here = process.env.INIT_CWD ?? process.cwd();

function refuse(message) {
  console.error(message);
  process.exit(2);
}

if (process.argv.length !== 3) refuse("Name the new project's folder, as in: npm run new ../my-site");
const folder = resolve(here, process.argv[2]);
if (existsSync(folder) && readdirSync(folder).some((name) => name !== ".git")) {
  refuse(`${folder} is not empty. To add typed-cgi to a project that exists, see docs/command.md.`);
}

await import("./setup.mjs");
const run = (command, args, cwd) => execFileSync(command, args, { cwd, stdio: ["ignore", "ignore", "inherit"] });
const { name, version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
// A link to the clone would break when that moves, and would bring a second copy of zod.
mkdirSync(join(folder, "vendor"), { recursive: true });
run("npm", ["pack", "--ignore-scripts", "--loglevel=error", "--pack-destination", join(folder, "vendor")], ROOT);
run(process.execPath, [join(ROOT, "dist/node/cli.js"), "init"], folder);
run("npm", ["install", `${name}@file:vendor/${name}-${version}.tgz`], folder);

const place = relative(here, folder);
console.log(
  `The project is ready. Next:\n  cd ${/[^\w./-]/.test(place) ? JSON.stringify(place) : place}\n  npm run dev`,
);
