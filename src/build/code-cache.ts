import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** The program's name in V8. Bytecode keeps the name that it was made under, so it cannot be the file's own. */
export const PROGRAM_NAME = "typed-cgi-bundle";

const RECORDER = `
const fs = require("node:fs");
const script = new (require("node:vm").Script)(fs.readFileSync("program.js", "utf8"), { filename: "${PROGRAM_NAME}" });
script.runInThisContext()(require, { filename: __filename, url: "file:///" }, undefined).catch(() => {});
process.on("exit", () => fs.writeFileSync("bytecode", script.createCachedData()));
`;

const FORM = "name=Ada+%C3%A9&age=36";
const REQUEST = {
  GATEWAY_INTERFACE: "CGI/1.1",
  REQUEST_METHOD: "POST",
  QUERY_STRING: "name=Ada",
  CONTENT_TYPE: "application/x-www-form-urlencoded",
  CONTENT_LENGTH: String(FORM.length),
};

/**
 * V8's bytecode for the functions that a typical request runs, which only this same Node can use. Bytecode for all of
 * them takes longer to load than it saves. Empty if the rehearsal fails: the program is right without it.
 */
export async function codeCache(code: string): Promise<Buffer> {
  const folder = mkdtempSync(join(tmpdir(), "typed-cgi-build-"));
  try {
    writeFileSync(join(folder, "program.js"), code);
    writeFileSync(join(folder, "recorder.cjs"), RECORDER);
    const output = await new Promise<string>((resolve) => {
      const options = { cwd: folder, env: REQUEST, timeout: 20_000 };
      const child = execFile(process.execPath, ["recorder.cjs"], options, (error, stdout) =>
        resolve(error ? "" : stdout),
      );
      child.stdin?.on("error", () => {}).end(FORM);
    });
    return output.startsWith("Status: 200") ? readFileSync(join(folder, "bytecode")) : Buffer.alloc(0);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
