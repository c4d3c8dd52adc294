import { existsSync } from "node:fs";
import { join } from "node:path";
import { execute, ROOT } from "../support/processes.mjs";
import { npmEnv, pinned } from "./pinned.mjs";

const NODES = { 12: "12.22.6", 18: "18.20.5", 24: "24.16.0" };

/** The path of conda-forge's build of another Node, below .cache. It needs the `lib` beside its `bin`. */
export async function otherNode(major) {
  const prefix = join(ROOT, ".cache", `node-${NODES[major]}`);
  const node = join(prefix, "bin/node");
  if (existsSync(node)) return node;
  const args = ["create", "-qy", "-p", prefix, "--override-channels", "-c", "conda-forge", `nodejs=${NODES[major]}`];
  const { code, stderr } = await execute("env", ["micromamba", ...args], { env: npmEnv });
  if (code !== 0) throw new Error(`Node ${major} comes from conda-forge, with micromamba on the PATH.\n${stderr}`);
  return node;
}

/** The paths of Bun and Deno, from their makers' packages. */
export async function bunAndDeno() {
  const modules = await pinned("runtimes", { "@deno/linux-x64-glibc": "2.9.6", "@oven/bun-linux-x64": "1.5.0" });
  return { bun: join(modules, "@oven/bun-linux-x64/bin/bun"), deno: join(modules, "@deno/linux-x64-glibc/deno") };
}
