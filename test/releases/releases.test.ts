import { readdirSync, readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { DIFFERENCES, REASONS, rowOf } from "./differences.mjs";
import { libraryFrom, resultsOf, TOPICS } from "./run.mjs";

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
const RELEASES = readdirSync(new URL("recorded", import.meta.url)).map((name) => ({
  commit: name.replace(".json", ""),
  results: JSON.parse(read(`recorded/${name}`)),
}));

describe.each(TOPICS)("%s", (topic) => {
  const listed = DIFFERENCES.filter((entry) => entry.topic === topic).flatMap(({ programs, reason }) =>
    Object.entries(programs).map(([name, result]) => ({ name, result, reason })),
  );
  const released = (name) => RELEASES.map(({ results }) => results[topic][name]).filter((result) => result !== null);
  let today;
  beforeAll(async () => {
    today = await resultsOf(topic, await libraryFrom((entry) => import(entry)));
  });

  test.each(RELEASES)("$commit was asked every program, and no program is dropped", ({ results }) => {
    expect(Object.keys(today).sort(), "Run: npm run record").toEqual(Object.keys(results[topic]).sort());
  });

  test("a program that is not listed gives what every release gave", () => {
    const changed = Object.keys(today)
      .filter((name) => !listed.some((entry) => entry.name === name))
      .filter((name) => released(name).some((result) => result !== today[name]));
    expect(changed.map((name) => ({ name, released: released(name), today: today[name] }))).toEqual([]);
  });

  test("a listed program gives its listed result", () => {
    expect(listed.map(({ name }) => [name, today[name]])).toEqual(listed.map(({ name, result }) => [name, result]));
  });

  test("each listed result is a difference, and where releases disagree it is one of theirs", () => {
    const unfounded = listed.filter(
      ({ name, result, reason }) =>
        !(reason in REASONS) ||
        released(name).every((old) => old === result) ||
        (reason === "disagree" && !released(name).includes(result)),
    );
    expect(unfounded).toEqual([]);
  });
});

test("the manual has a row for each difference, and no other", () => {
  const rows = read("../../docs/upgrading.md")
    .split("\n")
    .filter((line) => Object.values(REASONS).some((words) => line.endsWith(`| ${words} |`)));
  expect(rows.sort()).toEqual([...new Set(DIFFERENCES.map(rowOf))].sort());
});
