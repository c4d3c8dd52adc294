import { join } from "node:path";
import { invoke } from "typed-cgi/testing";
import { expect, test, vi } from "vitest";
import { asJson } from "../support/inspect.js";
import { writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const view = asJson(async (request) => [request.method, request.url.href, request.header("x-a"), await request.text()]);

test("takes a fixture env map over sane defaults", async () => {
  const env = { QUERY_STRING: "a=1", PATH_INFO: "/b", SERVER_NAME: "example.com", HTTPS: "on" };
  expect((await invoke(view, { env })).json()).toEqual([
    "GET",
    "https://example.com/cgi-bin/script.cgi/b?a=1",
    null,
    "",
  ]);
});

test("takes a described request", async () => {
  const result = await invoke(view, { url: "/é?x=1", headers: { "X-A": "1" }, form: { a: [1, "é"], b: undefined } });
  expect(result.json()).toEqual(["POST", "http://localhost/cgi-bin/script.cgi/%C3%A9?x=1", "1", "a=1&a=%C3%A9"]);
});

test("leaks nothing between calls, or into this process", async () => {
  const before = [{ ...process.env }, process.eventNames(), process.stdout];
  const results = await Promise.all(["1", "2", undefined].map((value) => invoke(view, { env: { HTTP_X_A: value } })));
  expect(results.map((result) => result.json()[2])).toEqual(["1", "2", null]);
  expect([{ ...process.env }, process.eventNames(), process.stdout]).toEqual(before);
});

test("runs a source file as a real process, with files", async () => {
  const result = await invoke("test/fixtures/behaviour.ts", {
    url: "/upload",
    form: { file: new File(["abc"], 'é".txt'), note: "n" },
  });
  expect(result.json()).toMatchObject({ name: 'é".txt', size: 3, note: "n" });
});

test("runs any executable, and fails on malformed output or a hang", async () => {
  const folder = scratch();
  const scripts = {
    good: "printf 'Status: 201\\nX-A: 1\\n\\n%s' $QUERY_STRING",
    bad: "echo hello; echo why >&2",
    slow: "sleep 50",
  };
  writeFiles(
    folder,
    Object.fromEntries(Object.entries(scripts).map(([name, text]) => [name, `#!/bin/sh\n${text}\n`])),
    0o755,
  );
  const good = await invoke(join(folder, "good"), { url: "?q" });
  expect([good.status, good.headers.get("x-a"), good.text()]).toEqual([201, "1", "q"]);
  await expect(invoke(join(folder, "bad"))).rejects.toThrow(/"hello" where a header belongs\.\nwhy/);
  await expect(invoke(join(folder, "slow"), { timeout: 100 })).rejects.toThrow("did not finish");
});

test("runs a script while the test's timers are fake", async () => {
  const script = join(scratch(), "plain.cgi");
  writeFiles("/", { [script]: "#!/bin/sh\nprintf 'A: b\\n\\nplain'" }, 0o755);
  vi.useFakeTimers();
  const result = await invoke(script).finally(() => vi.useRealTimers());
  expect([result.text(), await result.tasks()]).toEqual(["plain", []]);
});
