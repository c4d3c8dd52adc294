import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { build, cli, PATH, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

test.each(["init", "serve", "build", "check"])(
  "%s has help, and refuses an unknown flag without a stack",
  async (command) => {
    expect(await cli([command, "--help"])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`Usage: typed-cgi ${command}`),
    });
    expect(await cli([command, "--nonsense"])).toMatchObject({
      code: 2,
      stderr: "typed-cgi: Unknown option '--nonsense'. Try --help.\n",
    });
  },
);

test("init overwrites nothing", async () => {
  const folder = scratch();
  const mine = { "src/hello.ts": "mine", "package.json": '{"scripts":{"test":"mine"}}' };
  writeFiles(folder, mine);
  const { code, stdout } = await cli(["init", folder]);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/created +\.gitignore[\s\S]*kept +src\/hello\.ts/)]);
  for (const [name, text] of Object.entries(mine)) expect(readFileSync(join(folder, name), "utf8")).toBe(text);
});

describe("check", () => {
  const ANSWER = "printf 'Content-Type: text/plain\\n\\n'\n";
  const GOOD = `#!/bin/sh\n${ANSWER}`;

  test("passes a built script", async () => {
    const folder = scratch();
    await build(["examples/hello.ts"], folder, "--node", process.execPath);
    expect(await cli(["check", "hello.cgi"], { cwd: folder })).toMatchObject({
      code: 0,
      stdout: "hello.cgi: ok, answers 200\n",
    });
  });

  test.each([
    ["no run bit", GOOD, { mode: 0o644 }, /not executable[\s\S]*chmod 755/],
    ["CRLF", GOOD.replaceAll("\n", "\r\n"), {}, /CRLF/],
    ["a byte-order mark", `\ufeff${GOOD}`, {}, /byte-order mark/],
    ["no shebang", ANSWER, {}, /does not start with/],
    ["a missing interpreter", "#!/nowhere/node --\n", {}, /\/nowhere\/node does not exist[\s\S]*--node/],
    ["an interpreter that needs PATH", `#!/usr/bin/env my-sh\n${ANSWER}`, {}, /only through your PATH/],
    ["env without -S", "#!/usr/bin/env node --\n", {}, /as one word/],
    ["no --", `#!${process.execPath}\nconsole.log("A: b\\n")`, {}, /has no "--"/],
    ["a writable file", GOOD, { mode: 0o775 }, /write to it, which suEXEC/],
    ["a writable folder", GOOD, { folderMode: 0o777 }, /its folder, which suEXEC/],
    [
      "the module trap",
      `#!${process.execPath} --\n`,
      { files: { "package.json": '{"type":"module"}' } },
      /"type": "module"[\s\S]*commonjs/,
    ],
    ["a crash", "#!/bin/sh\necho the cause >&2; exit 1\n", {}, /wrote nothing[\s\S]*the cause/],
    ["malformed output", "#!/bin/sh\necho hello\n", {}, /"hello" where a header belongs/],
    ["a 500", "#!/bin/sh\nprintf 'Status: 500\\n\\n'\n", {}, /got a 500/],
  ])("explains %s", async (_name, source, { mode = 0o755, folderMode = 0o755, files = {} }, explanation) => {
    const cwd = scratch();
    writeFiles(cwd, { "bin/my-sh": '#!/bin/sh\nexec /bin/sh "$@"\n', ...files }, 0o755);
    writeFiles(cwd, { "cgi-bin/a.cgi": source }, mode);
    chmodSync(join(cwd, "cgi-bin"), folderMode);
    const { code, stdout } = await cli(["check", "cgi-bin/a.cgi"], { cwd, env: { PATH: `${cwd}/bin:${PATH}` } });
    expect([code, stdout]).toEqual([1, expect.stringMatching(explanation)]);
  });
});
