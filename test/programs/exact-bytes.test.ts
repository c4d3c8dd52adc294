import { join } from "node:path";
import { delegate, fromFetch } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { beforeAll, expect, test } from "vitest";
import { build, execute } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const folder = scratch();
beforeAll(() => build(["test/fixtures/legacy-path.mjs"], folder));

/** Only a shell can put any bytes in a variable. `value` is as printf reads it. */
function withPath(value, QUERY_STRING = "") {
  const source = `PATH_INFO=$(printf "$1."); export PATH_INFO="\${PATH_INFO%.}"; exec "$0"`;
  const env = {
    GATEWAY_INTERFACE: "CGI/1.1",
    REQUEST_METHOD: "GET",
    SCRIPT_NAME: "/a.cgi",
    QUERY_STRING,
    TMPDIR: folder,
  };
  return execute("sh", ["-c", source, join(folder, "legacy-path.cgi"), value], { env });
}

test("a CGI program gets every byte of a variable", async () => {
  const bytes = [47, ...Array.from({ length: 255 }, (_, n) => 255 - n), 92, 99, 10];
  const { bytes: output } = await withPath(bytes.map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join(""));
  expect([...output.subarray(output.indexOf("\r\n\r\n") + 4)]).toEqual(bytes);
});

test("a Node app gets a real U+FFFD, but not one that stands for other bytes", async () => {
  expect((await withPath(String.raw`/\357\277\275`, "node=1")).stdout).toMatch(/\r\n\/%EF%BF%BD\?node=1$/);
  expect((await withPath(String.raw`/Zo\353`, "node=1")).stdout).toMatch(/^Status: 400[\s\S]*not valid UTF-8/);
});

test("a program's headers keep their bytes, whether Latin-1 or UTF-8, beside ours", async () => {
  const head = String.raw`Set-Cookie: a=Zo\353\nX-Text: Zo\303\253\n\n`;
  const handler = async (request) => (await delegate(request, "printf", { args: [head] })).setHeader("X-Ours", "ë");
  const { headers } = await invoke(handler);
  expect(["set-cookie", "x-text", "x-ours"].map((name) => headers.get(name))).toEqual([
    "a=Zo\xeb",
    "Zo\xc3\xab",
    "\xc3\xab",
  ]);
});

test("so does a local redirect", async () => {
  const args = [String.raw`Location: /Zo\353/Zo\303\253\n\n`];
  expect((await invoke((request) => delegate(request, "printf", { args }))).raw).toBe(
    "Location: /Zo%EB/Zo%C3%AB\r\n\r\n",
  );
});

test("a Fetch app's header comes back as it was sent, and its Location is text", async () => {
  const app = ({ headers }) => new Response(null, { status: 302, headers: { a: headers.get("a"), location: "/é" } });
  const { raw } = await invoke(fromFetch(app), { headers: { a: "Zoë" } });
  expect(raw).toContain("a: Zoë\r\nlocation: /é\r\n");
});
