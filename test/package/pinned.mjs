import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { execute, ROOT, writeFiles } from "../support/processes.mjs";

// npm needs the developer's own settings to reach a registry, but not those of the npm run that started these tests.
export const npmEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_(registry|userconfig))|VITEST|NODE_ENV)/.test(name)),
);
npmEnv.PATH = npmEnv.PATH.split(":")
  .filter((folder) => !folder.includes("node_modules/.bin"))
  .join(":");

/**
 * Installs packages that are too heavy for `npm ci` below .cache, unless they are there, and gives their node_modules.
 * Those in `compiled` are built against the headers of the Node that runs the tests.
 */
export async function pinned(name, dependencies, compiled = []) {
  const cwd = join(ROOT, ".cache", name);
  const [stamp, wanted] = [join(cwd, "installed"), JSON.stringify([dependencies, compiled.length && process.version])];
  if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== wanted) {
    writeFiles(cwd, { "package.json": JSON.stringify({ private: true, dependencies }) });
    const env = { ...npmEnv, npm_config_nodedir: dirname(dirname(process.execPath)) };
    const steps = [
      ["install", "--ignore-scripts", "--no-audit", "--no-fund", "--no-bin-links"],
      ...compiled.map((each) => ["run", "build-release", "--prefix", `node_modules/${each}`]),
    ];
    for (const args of steps) {
      const { code, stderr } = await execute("nice", ["npm", ...args], { cwd, env });
      if (code !== 0) throw new Error(stderr);
    }
    writeFileSync(stamp, wanted);
  }
  return join(cwd, "node_modules");
}
