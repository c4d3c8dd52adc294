import { renameSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type } from "arktype";
import fc from "fast-check";
import { config, json } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import * as v from "valibot";
import { afterEach, describe, expect, test, vi } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";
import { writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

afterEach(() => vi.unstubAllEnvs());

/** Reads `files`, in order, from a script that is beside them. */
async function read(schema, files = {}, { defaults, ...fixture } = {}) {
  const folder = scratch();
  writeFiles(folder, Object.fromEntries(Object.entries(files).filter(([, content]) => content !== undefined)));
  const settings = config(schema, { files: Object.keys(files), defaults });
  let values;
  const handler = (request) => {
    values = settings.read(request);
    return "";
  };
  const env = { SCRIPT_FILENAME: join(folder, "app.cgi"), ...fixture.env };
  const { status, stderr, raw } = await invoke(handler, { ...fixture, env });
  return { values, status, raw, log: stderr.replaceAll(`${folder}/`, "") };
}
const Text = z.object({ A: z.string() });

describe("layers", () => {
  test("go from the defaults, through the files and the process, to the server", async () => {
    const schema = z.object(Object.fromEntries([..."ABCDEF"].map((key) => [key, z.int().default(0)])));
    for (const key of "EF") vi.stubEnv(key, "4");
    const files = { "a.json": '{"C":2,"D":2,"E":2,"F":2}', "missing.env": undefined, ".env": "D=3\nE=3\nF=3" };
    const { values, log } = await read(schema, files, { defaults: { B: 1, C: 1 }, env: { F: "5" } });
    expect([values, log]).toEqual([{ A: 0, B: 1, C: 2, D: 3, E: 4, F: 5 }, ""]);
  });

  test("merge objects, and replace lists", async () => {
    const db = z.object({ host: z.string(), port: z.int(), pool: z.object({ min: z.int(), max: z.int() }) });
    const schema = z.object({ db, ports: z.array(z.int()), tags: z.array(z.string()), ids: z.set(z.int()) });
    const files = {
      "a.json": '{"db":{"host":"h","pool":{"max":9}},"ports":[1,2,3],"tags":["x"]}',
      "b.env": "db.pool.min=2\nports__0=4\nports__1=5\nids=1\nids=2",
    };
    const defaults = { db: { port: 1, pool: { min: 0, max: 0 } }, tags: ["d", "e"] };
    expect((await read(schema, files, { defaults, env: { db__port: "5432", ports__0: "6" } })).values).toEqual({
      db: { host: "h", port: 5432, pool: { min: 2, max: 9 } },
      ports: [6],
      tags: ["x"],
      ids: new Set([1, 2]),
    });
  });

  test("may choose a union's option in one, and fill it in from another", async () => {
    const schema = z.discriminatedUnion("KIND", [
      z.object({ KIND: z.literal("file"), TARGET: z.string() }),
      z.object({ KIND: z.literal("tcp"), TARGET: z.int() }),
    ]);
    const { values } = await read(schema, { "a.json": '{"KIND":"tcp"}' }, { env: { TARGET: "25" } });
    expect(values).toEqual({ KIND: "tcp", TARGET: 25 });
  });

  test("convert text as params do, where an empty number is unset and empty text is not", async () => {
    const schema = z.object({ N: z.int(), ON: z.boolean(), AT: z.date(), ZIP: z.string(), NOTE: z.string() });
    const files = { "a.env": "N=7\nON=off\nAT=2026-03-04\nZIP=01234\nNOTE=x" };
    const { values } = await read(schema, files, { env: { N: "", NOTE: "" } });
    expect(values).toEqual({ N: 7, ON: false, AT: new Date("2026-03-04"), ZIP: "01234", NOTE: "" });
  });

  test("convert after a preprocessor, split a list of addresses, and supply no unchecked box", async () => {
    const schema = z.object({ N: z.preprocess((text) => text, z.int()), TO: z.array(z.email()) });
    const files = { "a.env": "N=5\nTO=a@example.com,b@example.com" };
    expect((await read(schema, files)).values).toEqual({ N: 5, TO: ["a@example.com", "b@example.com"] });
    expect((await read(z.object({ ON: z.boolean() }), files)).log).toContain("ON is not set");
  });

  test("give a strict object only the variables that it names, and every key of a file", async () => {
    const schema = z.strictObject({ A: z.string() });
    expect((await read(schema, {}, { env: { A: "1", OTHER: "2" } })).values).toEqual({ A: "1" });
    expect((await read(schema, { "a.env": "A=1\nTYPO=2" })).log).toContain("TYPO is from a.env, line 2");
  });

  test.each([
    ["zod/mini", mini.object({ A: mini.string() })],
    ["Valibot", v.object({ A: v.string() })],
    ["ArkType", type({ A: "string" })],
  ])("serve %s too", async (_name, schema) => {
    expect((await read(schema, { "a.env": "A=1" }, { env: { A: "2" } })).values.A).toBe("2");
  });

  test("are never changed by the handler", () => {
    const defaults = { list: [1], url: new URL("http://a/") };
    const settings = config(z.object({ list: z.any(), url: z.instanceof(URL) }), { defaults });
    settings.read(process).list.push(2);
    expect(settings.read(process)).toEqual({ list: [1], url: new URL("http://a/") });
  });
});

describe("a client", () => {
  const NAMES = `HTTP_TIMEOUT QUERY_STRING PATH_INFO PATH_TRANSLATED CONTENT_TYPE REMOTE_USER AUTH_TYPE REQUEST_URI
    SERVER_NAME SERVER_PORT SCRIPT_URL DOCUMENT_URI SSL_TLS_SNI SSL_CLIENT_S_DN REDIRECT_URL REDIRECT_QUERY_STRING
    REDIRECT_REDIRECT_HTTP_TIMEOUT`.split(/\s+/);
  const all = (names, value) => Object.fromEntries(names.map((name) => [name, value]));

  test("sets nothing, through the server's variables or the process's", async () => {
    for (const name of NAMES) vi.stubEnv(name, "sent");
    const schema = z.object(all(NAMES, z.string().default("own")));
    const { values, log } = await read(schema, {}, { env: all(NAMES, "sent") });
    expect(values).toEqual(all(NAMES, "own"));
    expect(log).toContain("the variable HTTP_TIMEOUT is ignored");
    const open = await read(z.record(z.string(), z.unknown()), {}, { env: all(NAMES, "sent") });
    expect(Object.values(open.values)).not.toContain("sent");
  });

  test("does not cost the author names that only look alike", async () => {
    const own = all(["REDIRECT_URI", "REQUEST_TIMEOUT", "SERVER_URL", "CONTENT_DIR", "REMOTE_API", "TZ"], "x");
    expect((await read(z.object(all(Object.keys(own), z.string())), {}, { env: own })).values).toEqual(own);
  });

  test.each([
    ["HTTP_TIMEOUT", "a client can set it"],
    ["USER", "the system sets it"],
    ["PATH", "the system sets it"],
  ])("or a login cannot override %s in a file, and the log says why it is unset", async (name, reason) => {
    const [schema, env] = [z.object({ [name]: z.string() }), { [name]: "other" }];
    expect((await read(schema, { "a.env": `${name}=own` }, { env })).values).toEqual({ [name]: "own" });
    expect((await read(schema, {}, { env })).log).toContain(`is ignored, as ${reason}`);
  });
});

describe("a fault", () => {
  const SECRET = "hunter2-hunter2";
  test.each([
    ["a file's text", z.object({ A: z.int() }), { "a.env": `\nA=${SECRET}` }, "A, from a.env, line 2: Expected a"],
    ["JSON", z.object({ A: z.object({ b: z.url() }) }), { "a.json": `{"A":{"b":"${SECRET}"}}` }, "A.b, from a.json"],
    ["a variable", z.object({ V: z.email() }), {}, "V, from the server's variables"],
    ["a key set twice", Text, { "a.env": `A=${SECRET}\nA=b` }, "A, from a.env, lines 1, 2"],
    ["a list with commas", z.object({ A: z.array(z.string()) }), { "a.env": `A=${SECRET},b` }, "A__0, A__1"],
    ["an author's message", z.object({ V: z.url({ error: ({ input }) => `Bad ${input}` }) }), {}, "Bad [hidden]"],
    ["a transform", z.object({ V: z.string().transform((text) => BigInt(text)) }), {}, "V, from the server's"],
    ["an async schema", z.object({ V: z.string().refine(async () => true) }), {}, "must be synchronous"],
    ["Valibot", v.object({ V: v.number() }), {}, "V, from the server's variables"],
    ["ArkType", type({ V: "string.email" }), {}, "V, from the server's variables"],
    ["broken JSON", Text, { "a.json": `{\n"A": ${SECRET}}` }, "a.json, line 2, is not valid JSON"],
    ["a JSON comment", Text, { "a.json": `{\n// ${SECRET}\n}` }, "JSON has no comments"],
    ["a JSON list", Text, { "a.json": `["${SECRET}"]` }, "must hold a JSON object"],
    ["a reserved key", Text, { "a.json": `{"__proto__":{"A":"${SECRET}"}}` }, 'a key named "__proto__"'],
    ["a reserved name", Text, { "a.env": `constructor.A=${SECRET}` }, 'a key named "constructor"'],
    ["a folder", Text, { "a.env": undefined, "a.env/b": "" }, "a.env cannot be read (EISDIR)"],
  ])("in %s is a 500 that names it, and not the value", async (_name, schema, files, message) => {
    const { status, log, raw } = await read(schema, files, { env: { V: SECRET }, options: { debug: true } });
    expect([status, log]).toEqual([500, expect.stringContaining(message)]);
    expect(log + raw).not.toContain("hunter2");
  });

  test("mentions a missing file only if a key is missing", async () => {
    const files = { "gone.env": undefined, "a.env": "B=1" };
    expect((await read(Text, files)).log).toMatch(/A is not set\.\s+a\.env was read\.\s+gone\.env was not found/);
    expect((await read(z.object({ B: z.url() }), files)).log).not.toContain("gone.env");
  });
});

describe("a .env file", () => {
  test("has an empty list where a list's name has no value", async () => {
    const list = z.array(z.string()).default(["below"]);
    const schema = z.object({ L: list, Q: list, V: list, ONE: list, S: z.set(z.string()), db: z.object({ l: list }) });
    const { values } = await read(schema, { "a.env": 'L=\nQ=""\nONE__0=\nS=\ndb.l=' }, { env: { V: "" } });
    expect(values).toEqual({ L: [], Q: [], V: [], ONE: [""], S: new Set(), db: { l: [] } });
  });

  test.each([
    ["A=true\nA=false", z.boolean()],
    ["A=\nA=on", z.boolean().optional()],
    ["A=yes\nA=no", z.stringbool()],
    ["A=true\nA=false", z.union([z.boolean(), z.string()])],
    ["A.on=1\nA__on=0", z.object({ on: z.boolean() })],
    ["A__0__on=1\nA__0__on=0", z.array(z.object({ on: z.boolean() }))],
  ])("refuses two values for one switch: %j", async (text, A) => {
    const { status, log } = await read(z.object({ A }), { "a.env": text });
    expect([status, log]).toEqual([500, expect.stringContaining("from a.env, lines 1, 2: Set more than once")]);
  });

  test("may repeat a value, and a name that takes a list", async () => {
    const schema = z.object({ A: z.boolean(), B: z.array(z.boolean()), C: z.array(z.object({ l: z.array(z.int()) })) });
    const { values } = await read(schema, { "a.env": "A=on\nA=on\nB=on\nB=off\nC__5__l=1\nC__5__l=2" });
    expect(values).toEqual({ A: true, B: [true, false], C: [{ l: [1, 2] }] });
  });

  test.each([
    ["export A=b", "b"],
    ["  A = b c  ", "b c"],
    ["# A=x\n\nA=b # note", "b"],
    ["A=pa#ss", "pa#ss"],
    ["A=#fff", "#fff"],
    ["A= # nothing", ""],
    ["A=a=b==", "a=b=="],
    ["A=it's", "it's"],
    ["A=$2b$10$abc", "$2b$10$abc"],
    ["A=C:\\new\\table", "C:\\new\\table"],
    ['A="C:\\Users\\me"', "C:\\Users\\me"],
    ["A=' ${B} \\n # '", " ${B} \\n # "],
    ['A="a\\n\\"b\\" \\\\ \\${c}" # note', 'a\n"b" \\ ${c}'],
    ['A="one\r\n# two\r\n"\r\nB=1\r\n', "one\n# two\n"],
    ["B=1\rA=b\r", "b"],
    ['A=`it\'s "b" # \\n ${C}` # note', 'it\'s "b" # \\n ${C}'],
    ["A=`one\ntwo`", "one\ntwo"],
  ])("reads %j", async (text, value) => {
    expect((await read(Text, { "a.env": text })).values).toEqual({ A: value });
  });

  test.each([
    ["A: b", "Expected NAME=value"],
    ["[section]", "Expected NAME=value"],
    ['A="b\nC=d', "has no closing quote"],
    ['A="b\nC="d"', "goes on after its closing quote, which is on line 3"],
    ["A='it's'", "goes on after its closing quote"],
    ["A=${HOME}/data", "nothing is expanded"],
    ["A=$HOME/data", "nothing is expanded"],
    ['A="x$FIRST"', "nothing is expanded"],
    ['A="C:\\new\\table"', "may or may not be an escape"],
    ["A=`b", "has no closing quote"],
    ["A=“b”", "curly quote"],
    ["A = #fff", "may be a comment"],
  ])("refuses %j by its line", async (text, message) => {
    const { log } = await read(Text, { "a.env": `FIRST=1\n${text}` });
    expect(log).toContain("a.env, line 2: ");
    expect(log).toContain(message);
  });

  test("gives back any text that was quoted", () => {
    const path = join(scratch(), "a.env");
    const settings = config(Text, { files: [path] });
    const text = fc.string({ unit: fc.constantFrom(..."a \t\n\r\"'\\$#={(né😀") });
    const roundTrip = (A) => {
      writeFileSync(path, `A="${A.replace(/["\\$]/g, "\\$&").replaceAll("\r", "\\r")}"\n`);
      expect(settings.read(process)).toEqual({ A });
    };
    fc.assert(fc.property(text, roundTrip), { seed: 1, numRuns: 300 });
  });
});

describe.each([
  ["a.env", "A=Zoë\r\n"],
  ["a.json", '{"A":\r\n"Zoë"}'],
])("%s", (name, text) => {
  const wide = Buffer.from(`\ufeff${text}`, "utf16le");
  test.each([
    ["UTF-8 with a mark", `\ufeff${text}`],
    ["UTF-16LE", wide],
    ["UTF-16BE", Buffer.from(wide).swap16()],
  ])("is read in %s", async (_encoding, content) => {
    expect((await read(Text, { [name]: content })).values).toEqual({ A: "Zoë" });
  });

  test.each([
    ["is not valid UTF-8", Buffer.from(text, "latin1")],
    ["looks like UTF-16", wide.subarray(2)],
  ])("is refused if it %s", async (message, content) => {
    expect((await read(Text, { [name]: content })).log).toContain(message);
  });
});

test("a change is noticed, even one that keeps the file's size and time", () => {
  const path = join(scratch(), "a.env");
  const settings = config(z.object({ A: z.int().default(0) }), { files: [path] });
  const seen = [settings.read(process).A];
  for (const value of [1, 2]) {
    writeFileSync(path, `A=${value}`);
    utimesSync(path, 1, 1);
    seen.push(settings.read(process).A);
  }
  renameSync(path, `${path}.off`);
  expect([...seen, settings.read(process).A]).toEqual([0, 1, 2, 0]);
});

test("a file under the document root gets a warning, through a link too", async () => {
  const folder = scratch();
  writeFiles(folder, { "www/a.env": "A=1", "www-private/a.env": "A=1" });
  symlinkSync("www", join(folder, "link"));
  const warns = async (file, root) => {
    const settings = config(Text, { files: [join(folder, file)] });
    const env = { DOCUMENT_ROOT: join(folder, root) };
    return (await invoke((request) => json(settings.read(request)), { env })).stderr.includes("document root");
  };
  expect([await warns("www/a.env", "www/"), await warns("www/a.env", "link")]).toEqual([true, true]);
  expect(await warns("www-private/a.env", "www")).toBe(false);
});
