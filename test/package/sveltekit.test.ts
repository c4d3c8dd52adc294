import { mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { invoke } from "typed-cgi/testing";
import { expect, onTestFinished, test } from "vitest";
import { deploy } from "../build/project.js";
import { send } from "../support/http.mjs";
import { cli, execute, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { Site } from "../support/servers.mjs";
import { pinned } from "./pinned.mjs";

const PACKAGES = {
  "@sveltejs/adapter-node": "5.5.8",
  "@sveltejs/kit": "2.70.4",
  "@sveltejs/vite-plugin-svelte": "7.3.3",
  svelte: "5.61.1",
  vite: "8.4.4",
};
const BASE = "/cgi-bin/a.cgi";
const FILES = {
  "package.json": '{ "type": "module" }',
  "svelte.config.js": `import adapter from "@sveltejs/adapter-node";
    export default { kit: { adapter: adapter(), paths: { base: "${BASE}" } } };`,
  "vite.config.js": 'import { sveltekit } from "@sveltejs/kit/vite"; export default { plugins: [sveltekit()] };',
  "src/app.html": "<!doctype html><head>%sveltekit.head%</head><body><div>%sveltekit.body%</div></body>",
  "src/routes/+page.svelte": "<h1>Home</h1>",
  "src/routes/about/+page.svelte": "<h1>About</h1>",
  "src/routes/about/+page.js": "export const prerender = true;",
  "static/robots.txt": "static",
  "a.ts": `import { fromNode, run } from "typed-cgi"; import { handler } from "./build/handler.js";
    run(fromNode(handler, { path: "full" }));`,
};

test("SvelteKit's pages, prerendered pages and files are served, from source and from a copy", async () => {
  const [cwd, modules] = [scratch(), await pinned("sveltekit", PACKAGES)];
  writeFiles(cwd, FILES);
  // Vite writes in node_modules.
  mkdirSync(join(cwd, "node_modules"));
  for (const name of readdirSync(modules)) symlinkSync(join(modules, name), join(cwd, "node_modules", name));
  const vite = await execute(process.execPath, ["node_modules/vite/bin/vite.js", "build"], { cwd });
  expect(vite.code, vite.stderr).toBe(0);
  const fromSource = await invoke(join(cwd, "a.ts"), { url: "/robots.txt", env: { SCRIPT_NAME: BASE } });
  expect(fromSource.text(), fromSource.stderr).toBe("static");

  const built = await deploy(cwd, ["a.ts", "--node", process.execPath]);
  expect(built).toMatchObject({ stderr: "", stdout: expect.stringContaining("build/client is served by SvelteKit") });
  expect(await cli(["check", built.script])).toMatchObject({ code: 0 });
  const site = await Site.open(built.root);
  onTestFinished(() => site.close());
  await site.apache(["cgid"], site.config("apache-cgi"));
  const get = (path) => send(new URL(path, `${site.origin}${BASE}/`).href);
  expect((await get("robots.txt")).text, site.log()).toBe("static");
  expect((await get("about")).text).toContain("<h1>About</h1>");
  const home = await get("");
  expect(home.text).toContain("<h1>Home</h1>");
  const client = await get(/import\("([^"]+)"\)/.exec(home.text)[1]);
  expect([client.status, client.headers["content-type"]]).toEqual([200, "text/javascript"]);
});
