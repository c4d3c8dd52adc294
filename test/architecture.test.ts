import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/processes.mjs";

const ROOMS =
  "lazy client status text env params template response request form routing endpoint auth exchange transport config programs sandbox build host testing cli".split(
    " ",
  );
const sources = readdirSync(join(ROOT, "src"), { recursive: true })
  .filter((path) => path.includes("/") && path.endsWith("ts"))
  .map((path) => ({ room: path.split("/")[0], path, text: readFileSync(join(ROOT, "src", path), "utf8") }));

test("every folder is a room", () => {
  expect(sources.filter(({ room }) => !ROOMS.includes(room))).toEqual([]);
});

test("imports point only upward", () => {
  const downward = sources.flatMap(({ room, path, text }) =>
    [...text.matchAll(/(?:from |import\()"(\.[^"]+)"/g)]
      .map(([, target]) => join(path, "..", target))
      .filter((target) => ROOMS.indexOf(target.split("/")[0]) > ROOMS.indexOf(room))
      .map((target) => `${path} imports ${target}`),
  );
  expect(downward).toEqual([]);
});

const importsOf = ({ path, text }) =>
  [...text.matchAll(/(?:from |import\()"(\.[^"]+)\.js"/g)].map(([, target]) => join(path, "..", `${target}.ts`));

test.each([
  ["file", (path) => path],
  ["folder", dirname],
])("no %s of the exchange or the transports is in a cycle", (_kind, unitOf) => {
  const edges = sources
    .filter(({ room }) => room === "exchange" || room === "transport")
    .flatMap((source) => importsOf(source).map((target) => [unitOf(source.path), unitOf(target)]))
    .filter(([from, to]) => from !== to);
  // Peeling off whatever imports nothing leaves only the cycles, and what leads to them.
  let left = edges;
  for (const _ of edges) left = left.filter(([, to], _index, all) => all.some(([from]) => from === to));
  expect(left).toEqual([]);
});

test("the rooms above the transports leave the process alone", () => {
  const pure = sources.filter(({ room }) => room !== "lazy" && ROOMS.indexOf(room) < ROOMS.indexOf("transport"));
  expect(pure.filter(({ text }) => /^(?!\s*(?:\/?\*|\/\/)).*\bprocess\./m.test(text)).map(({ path }) => path)).toEqual(
    [],
  );
});
