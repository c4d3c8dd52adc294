import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { cli, ROOT, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

export const IMPORT = 'import { asset, html, json, readTemplate, respond, router, run, template } from "typed-cgi";';

/** What a package.json may give as its "type". */
export const PROJECT_TYPES = [undefined, "commonjs", "module"];

/**
 * A new project. Unless it brings packages of its own, it has those in `modules`. Unless it names its type, it has the
 * one in PROJECT_TYPE, by which any test of the build can be run in each kind of project.
 */
export function project(files, modules = join(ROOT, "node_modules")) {
  const cwd = scratch();
  const type = process.env.PROJECT_TYPE;
  const typed = type && { "package.json": JSON.stringify({ type, ...JSON.parse(files["package.json"] ?? "{}") }) };
  writeFiles(cwd, { ...files, ...typed });
  if (!existsSync(join(cwd, "node_modules"))) symlinkSync(modules, join(cwd, "node_modules"));
  return cwd;
}

/** Builds a project, copies its output to a site with no node_modules above it, and removes the project. */
export async function deploy(cwd, args = ["a.ts"]) {
  const result = await cli(["build", ...args], { cwd });
  const root = scratch();
  if (existsSync(join(cwd, "cgi-bin"))) cpSync(join(cwd, "cgi-bin"), join(root, "cgi-bin"), { recursive: true });
  rmSync(cwd, { recursive: true });
  const script = join(root, "cgi-bin/a.cgi");
  return { ...result, root, script, text: () => readFileSync(script, "utf8") };
}

export const deployed = (files, args?) => deploy(project(files), args);

/** What a build wrote, less the package.json that a "type": "module" project gets. */
export const outputs = (root) => readdirSync(join(root, "cgi-bin")).filter((name) => name !== "package.json");

/** The files of a package in node_modules. */
export function installed(name, files, manifest = {}, place = `node_modules/${name}`) {
  const all = { "package.json": JSON.stringify({ name, version: "1.0.0", ...manifest }), ...files };
  return Object.fromEntries(Object.entries(all).map(([path, text]) => [`${place}/${path}`, text]));
}
