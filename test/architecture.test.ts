import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/processes.mjs";

const ROOMS =
  "lazy client status text env params template response request form routing endpoint auth exchange transport config programs sandbox build host testing cli".split(
    " ",
  );
const sources = readdirSync(join(ROOT, "src"), { recursive: true })
  .filter((path) => path.includes("/") && /\.c?ts$/.test(path))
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
  [...text.matchAll(/(?:from |import[ (])"(\.[^"]+)\.js"/g)].map(([, target]) => join(path, "..", `${target}.ts`));

/** The imports that lie on a circle, or between two. */
function circles(files, unitOf) {
  let left = files
    .flatMap((source) => importsOf(source).map((target) => [unitOf(source.path), unitOf(target)]))
    .filter(([from, to]) => from !== to);
  for (let before = -1; before !== left.length; ) {
    before = left.length;
    const [importers, imported] = [0, 1].map((end) => new Set(left.map((edge) => edge[end])));
    left = left.filter(([from, to]) => imported.has(from) && importers.has(to));
  }
  return left;
}

test("no file is in a circle of imports, even of types", () => {
  const pair = ["a", "b"].map((name, index) => ({ path: `${name}.ts`, text: `import "./${"ba"[index]}.js"` }));
  expect(circles(pair, String)).toHaveLength(2);
  expect(circles(sources, String)).toEqual([]);
});

test("no folder of the exchange or the transports is in one", () => {
  const files = sources.filter(({ room }) => room === "exchange" || room === "transport");
  expect(circles(files, dirname)).toEqual([]);
});

test("the rooms above the transports leave the process alone", () => {
  const pure = sources.filter(({ room }) => room !== "lazy" && ROOMS.indexOf(room) < ROOMS.indexOf("transport"));
  expect(pure.filter(({ text }) => /^(?!\s*(?:\/?\*|\/\/)).*\bprocess\./m.test(text)).map(({ path }) => path)).toEqual(
    [],
  );
});
