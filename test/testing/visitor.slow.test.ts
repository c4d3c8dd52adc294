import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { execute, ROOT, until, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

test("a visitor builds a script once, again when it changes, and leaves nothing even if it is killed", async () => {
  const [folder, TMPDIR] = [scratch(), scratch()];
  writeFiles(folder, {
    "app.ts": `import { redirect, run } from "typed-cgi"; import { statSync } from "node:fs";
      run((request) => request.path === "/go" ? redirect(request.link()) : "old " + statSync(process.argv[1]).ctimeMs);`,
  });
  const visit = `import { visitor } from "typed-cgi/testing"; import fs from "node:fs";
    const [script, texts] = [process.argv[1], []];
    const ada = visitor(script);
    for (const url of ["/go", "/"]) texts.push((await ada.invoke({ url })).text());
    fs.writeFileSync(script, fs.readFileSync(script, "utf8").replace("old", "new"));
    texts.push((await ada.invoke()).text(), fs.readdirSync(process.env.TMPDIR).join());
    fs.writeSync(1, JSON.stringify(texts));
    process.kill(process.pid, "SIGKILL");`;
  const args = ["--input-type=module", "-e", visit, join(folder, "app.ts")];
  const { stdout } = await execute(process.execPath, args, { cwd: ROOT, env: { TMPDIR } });
  const [first, ...rest] = JSON.parse(stdout);
  expect(rest).toEqual([first, expect.stringMatching(/^new /), expect.stringContaining("typed-cgi-build-")]);
  await until(() => !readdirSync(TMPDIR).join().includes("typed-cgi-build-"));
});
