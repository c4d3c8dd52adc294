import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const built = (name) => fileURLToPath(new URL(`dist/node/${name}.js`, import.meta.url));

// Tests run against the built package, as users get it.
const project = (name, test) => ({
  resolve: {
    alias: [
      { find: /^typed-cgi$/, replacement: built("index") },
      { find: /^typed-cgi\/(\w+)$/, replacement: built("$1") },
    ],
  },
  test: {
    name,
    testTimeout: 60_000,
    hookTimeout: 180_000,
    server: { deps: { external: [/\/dist\/node\//] } },
    ...test,
  },
});

const SLOW = "test/**/*.slow.test.ts";

export default defineConfig({
  test: {
    // Vitest would leave a core idle, and most of these tests wait for a process.
    maxWorkers: "100%",
    projects: [
      project("main", { include: ["test/**/*.test.ts"], exclude: ["test/hosts", "test/package", SLOW] }),
      project("slow", { include: [SLOW] }),
      project("hosts", { include: ["test/hosts/*.test.ts"], fileParallelism: false }),
      project("package", { include: ["test/package/*.test.ts"], testTimeout: 600_000 }),
    ],
  },
});
