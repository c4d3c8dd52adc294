import { once } from "node:events";
import { SourceMap } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { invoke } from "typed-cgi/testing";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { IMPORT, project } from "../build/project.js";
import { send } from "../support/http.mjs";
import { CLI, freePort, start, until } from "../support/processes.mjs";

async function serve(cwd, ...flags) {
  const server = start(process.execPath, [CLI, "serve", "--port", "0", ...flags], { cwd });
  onTestFinished(() => server.stop());
  const [origin] = await until(() => /http:\/\/127\.0\.0\.1:\d+/.exec(server.stdout()));
  return { server, get: (name, options?) => send(`${origin}/cgi-bin/${name}`, options) };
}

test("a throw shows its line and its stack under serve, and nowhere else", async () => {
  const cwd = project({
    "lib/fail.ts": 'export function fail(text: string): never {\n\tthrow new RangeError("no " + text); // <b>\n}',
    "a.ts": `${IMPORT}\nimport { fail } from "./lib/fail.js";\nrun((request) => fail(request.header("authorization")));`,
    "early.ts": `${IMPORT}\nJSON.parse("{");\nrun(() => "");`,
    "quiet.ts": `${IMPORT}\nrun(() => { throw new Error("hidden"); }, { debug: false });`,
  });
  const { get } = await serve(cwd);
  const { status, text } = await get("a.cgi", { headers: { Authorization: "Bearer secret-token" } });
  expect([status, text]).toEqual([500, expect.stringMatching(/> 2 \| \tthrow new RangeError.*\n {4}\| \t {6}\^\n/)]);
  expect(text).toMatch(/at fail \(lib\/fail\.ts:2:8\)\n.*a\.ts:3:/);
  expect(text).not.toContain("secret-token");
  expect((await get("a.cgi", { headers: { Accept: "text/html" } })).text).toMatch(/<pre>.*RangeError[\s\S]*&lt;b&gt;/);
  expect((await get("early.cgi")).text).toContain('> 2 | JSON.parse("{");');
  expect((await get("quiet.cgi")).text).not.toContain("hidden");
  expect((await invoke(join(cwd, "a.ts"))).text()).not.toContain("RangeError");
});

test("--inspect stops each request at a breakpoint in the TypeScript, past the timeout", async () => {
  const source = `${IMPORT}\ninterface Unseen {\n  a: 1;\n}\nrun((request) => {\n  const name: string = request.query.get("name");\n  return name + name;\n});`;
  const cwd = project({ "a.ts": source });
  const port = await freePort();
  const { server, get } = await serve(cwd, "--inspect-port", String(port), "--timeout", "1");
  const answers = Promise.all(["a", "b"].map((name) => get(`a.cgi?name=${name}`)));
  const seen = [];
  for (const turn of [0, 1]) {
    const url = await until(() => server.stderr().match(/(?<=listening on )ws:\S+/g)?.[turn]);
    const socket = new WebSocket(url);
    const messages = [];
    socket.on("message", (data) => messages.push(JSON.parse(data)));
    await once(socket, "open");
    let lastId = 0;
    const call = async (method, params = {}) => {
      const id = ++lastId;
      socket.send(JSON.stringify({ id, method, params }));
      return (await until(() => messages.find((message) => message.id === id))).result;
    };
    const event = async (test) => (await until(() => messages.find(({ params }) => params && test(params)))).params;
    await call("Debugger.enable");
    // As VS Code does, so that no breakpoint depends on how fast it is set.
    await call("Debugger.setInstrumentationBreakpoint", { instrumentation: "beforeScriptWithSourceMapExecution" });
    await call("Runtime.runIfWaitingForDebugger");
    const { scriptId, sourceMapURL } = await event(({ sourceMapURL }) => sourceMapURL);
    await event(({ reason }) => reason === "instrumentation");
    const payload = JSON.parse(Buffer.from(sourceMapURL.split(",")[1], "base64").toString());
    const file = pathToFileURL(join(cwd, "a.ts")).href;
    expect(payload.sourcesContent[payload.sources.indexOf(file)]).toBe(source);
    const map = new SourceMap(payload);
    const lines = (await call("Debugger.getScriptSource", { scriptId })).scriptSource.split("\n").slice(0, -2);
    const location = lines
      .flatMap((text, lineNumber) =>
        [...text.matchAll(/\breturn\b/g)].map(({ index }) => ({ scriptId, lineNumber, columnNumber: index })),
      )
      .find(({ lineNumber, columnNumber }) => {
        const { originalSource, originalLine } = map.findEntry(lineNumber, columnNumber);
        return originalSource === file && originalLine === 6;
      });
    await call("Debugger.setBreakpoint", { location });
    await call("Debugger.resume");
    const { callFrames } = await event(({ hitBreakpoints, reason }) => reason === "other" && hitBreakpoints?.length);
    const { callFrameId } = callFrames[0];
    seen.push((await call("Debugger.evaluateOnCallFrame", { callFrameId, expression: "name" })).result.value);
    if (turn === 0) await new Promise((resolve) => setTimeout(resolve, 1000));
    await call("Debugger.resume");
  }
  expect([seen.sort(), (await answers).map(({ text }) => text)]).toEqual([
    ["a", "b"],
    ["aa", "bb"],
  ]);
});
