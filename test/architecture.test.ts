import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/processes.mjs";

const ROOMS =
  "lazy status text env params template response request routing auth exchange transport build host testing cli".split(
    " ",
  );
const sources = ROOMS.flatMap((room) =>
  readdirSync(join(ROOT, "src", room), { recursive: true })
    .filter((name) => name.endsWith("ts"))
    .map((name) => ({ room, path: `${room}/${name}`, text: readFileSync(join(ROOT, "src", room, name), "utf8") })),
);

test("imports point only upward", () => {
  const downward = sources.flatMap(({ room, path, text }) =>
    [...text.matchAll(/(?:from |import\()"(\.[^"]+)"/g)]
      .map(([, target]) => join(path, "..", target))
      .filter((target) => ROOMS.indexOf(target.split("/")[0]) > ROOMS.indexOf(room))
      .map((target) => `${path} imports ${target}`),
  );
  expect(downward).toEqual([]);
});

test("the rooms above the transports leave the process alone", () => {
  const pure = sources.filter(({ room }) => room !== "lazy" && ROOMS.indexOf(room) < ROOMS.indexOf("transport"));
  expect(pure.filter(({ text }) => /^(?!\s*(?:\/?\*|\/\/)).*\bprocess\./m.test(text)).map(({ path }) => path)).toEqual(
    [],
  );
});
