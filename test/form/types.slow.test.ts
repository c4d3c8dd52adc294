import { join } from "node:path";
import { expect, test } from "vitest";
import { execute, ROOT } from "../support/processes.mjs";

const FLAGS = "--ignoreConfig --strict --noEmit --skipLibCheck --module nodenext --target es2023 --types node";

test("a choice has its enum's type, and a table of messages is checked", async () => {
  const args = [...FLAGS.split(" "), "test/form/choice-types.ts"];
  const { code, stdout } = await execute(join(ROOT, "node_modules/.bin/tsc"), args, { cwd: ROOT });
  expect({ code, stdout }).toEqual({ code: 0, stdout: "" });
});
