import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { invoke } from "typed-cgi/testing";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { launchChromium } from "../support/chromium.js";
import { send } from "../support/http.mjs";
import { execute, ROOT, start, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { Site } from "../support/servers.mjs";
import { SharedHost } from "../support/shared-host.js";
import { npmEnv as env } from "./pinned.mjs";

async function sh(line, cwd) {
  const { code, stdout, stderr } = await execute("/bin/sh", ["-ec", line], { cwd, env });
  expect(code, `${line}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** Runs a command that prints a URL and keeps serving, and gives that URL. */
async function serving(line, cwd) {
  const server = start("/bin/sh", ["-c", line], { cwd, env, detached: true });
  onTestFinished(() => process.kill(-server.child.pid) && server.finished);
  return (await until(() => /http:\/\/127\.0\.0\.1:\d+/.exec(server.stdout()), 300_000))[0];
}

/** The files that a page's samples name in their first line. */
const filesIn = (page) =>
  Object.fromEntries([...page.matchAll(/```ts\n\/\/ (\S+)\n([\s\S]+?)```/g)].map(([, name, code]) => [name, code]));

const repository = scratch();
let tarball;
beforeAll(async () => {
  const files = (await sh("git ls-files -co --exclude-standard", ROOT)).trim().split("\n");
  for (const file of files.filter((name) => existsSync(join(ROOT, name))))
    cpSync(join(ROOT, file), join(repository, file));
  await sh(
    "git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm test",
    repository,
  );
  const [clone, packed] = [scratch(), scratch()];
  await sh(`git clone -q ${repository} . && npm pack --pack-destination ${packed}`, clone);
  tarball = join(packed, readdirSync(packed)[0]);
}, 600_000);

test("publint and are-the-types-wrong find nothing", async () => {
  expect(await sh(`node_modules/.bin/publint run ${tarball} --strict`, ROOT)).toContain("All good");
  expect(await sh(`node_modules/.bin/attw ${tarball}`, ROOT)).toContain("No problems found");
});

test("the README's steps lead from a clone to a project of one's own, and its samples run there", async () => {
  const readme = readFileSync(join(ROOT, "README.md"), "utf8");
  const parent = join(scratch(), "my projects");
  const [clone, project] = [join(parent, "typed-cgi"), join(parent, "my-site")];
  await sh(`git clone -q ${repository} "${clone}"`, ROOT);
  const origin = await serving(`set -e\n${/```sh\n([\s\S]+?)```/.exec(readme)[1]}`, clone);
  expect((await send(`${origin}/cgi-bin/hello.cgi?name=Ada`)).text).toContain("Hello, Ada");

  rmSync(clone, { recursive: true });
  writeFiles(project, filesIn(readme));
  expect(await sh("npm ci && NO_COLOR=1 npm test && npm run build", project)).toMatch(/Tests +3 passed/);
  // On its own, the sample lacks its token.
  await sh("rm cgi-bin/order.cgi && npm run check", project);
  const site = await Site.open(scratch());
  onTestFinished(() => site.close());
  cpSync(join(project, "cgi-bin/hello.cgi"), join(site.root, "cgi-bin/hello.cgi"));
  await site.apache(["cgid"], site.config("apache-cgi"));
  expect((await send(`${site.origin}/cgi-bin/hello.cgi?name=Ada`)).text).toContain("Hello, Ada");

  const sameClasses = `const names = ["typed-cgi", "typed-cgi/auth", "typed-cgi/testing"], before = process.eventNames().length;
    const required = names.map(require);
    Promise.all(names.map((name) => import(name))).then((imported) => {
      const same = imported.every((module, index) => Object.keys(module).every((key) => module[key] === required[index][key]));
      console.log(same, process.eventNames().length === before);
    });`;
  expect(await execute(process.execPath, ["-e", sameClasses], { cwd: project })).toMatchObject({
    stdout: "true true\n",
    stderr: "",
  });

  await sh("npx --no-install typed-cgi init second && cd second && npm install && npm test && npm run build", project);
});

test("the guide, as typed, leads from a clone to an app on a shared host", async () => {
  const guide = readFileSync(join(ROOT, "docs/guide.md"), "utf8");
  const [begin, addSettings, runTests, deploy] = [...guide.matchAll(/```sh\n([\s\S]+?)```/g)].map(([, lines]) => lines);
  const parent = scratch();
  const [clone, project] = [join(parent, "typed-cgi"), join(parent, "my-site")];
  await sh(`git clone -q ${repository} ${clone}`, ROOT);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const postsOn = async (origin, printedSettings) => {
    const page = await (await browser.newContext()).newPage();
    const submit = async (fields) => {
      for (const [label, text] of Object.entries(fields)) await page.getByLabel(label).fill(text);
      await page.getByRole("button").click();
    };
    await page.goto(`${origin}/cgi-bin/board.cgi`);
    await page.getByText("Post a notice").click();
    await submit({ Name: "Ada", Password: "a guess" });
    await page.getByText("That is not the password.").waitFor();
    await submit({ Password: /PASSWORD=(.+)/.exec(printedSettings)[1] });
    await submit({ Notice: "<Tea> at 4" });
    expect(await page.getByRole("listitem").textContent()).toBe("Ada: <Tea> at 4");
  };

  const origin = await serving(`set -e\n${begin}`, clone);
  const printed = await sh(addSettings, project);
  writeFiles(project, filesIn(guide));
  await postsOn(origin, printed);
  expect(await sh(`export NO_COLOR=1\n${runTests}`, project)).toMatch(/Tests +4 passed/);

  const host = await SharedHost.open();
  onTestFinished(() => host.close());
  const copying = deploy.replace("scp ", "cp ").replace("you@example.com:", `${host.root}/`);
  expect(await sh(copying.replace("run build", `$& -- --node ${host.node}`), project)).toContain("board.cgi: ok");
  host.own();
  await host.start();
  await postsOn(host.origin, (await host.execute("/bin/sh", ["-ec", addSettings])).stdout);
});

test("it installs from a git URL, and a script builds and runs", async () => {
  const project = scratch();
  cpSync(join(ROOT, "examples/hello.ts"), join(project, "hello.ts"));
  await sh(`npm init -y && npm install git+file://${repository} && npx --no-install typed-cgi build hello.ts`, project);
  expect((await invoke(join(project, "cgi-bin/hello.cgi"), { url: "?age=36" })).text()).toBe(
    "<h1>Hello, world</h1><p>36 from 127.0.0.1</p>",
  );
});

test("in a fresh clone, npm start lists examples that all answer", async () => {
  const clone = scratch();
  await sh(`git clone -q ${repository} .`, clone);
  const origin = await serving("npm start", clone);
  const paths = (await send(`${origin}/`)).text.match(/\/cgi-bin\/\w+\.cgi/g);
  expect(paths).toHaveLength(11);
  for (const path of paths) expect((await fetch(origin + path)).status, path).toBe(200);
});
