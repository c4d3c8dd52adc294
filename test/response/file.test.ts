import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { file } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";
import { writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const folder = scratch();
const root = join(folder, "public");
writeFiles(folder, {
  "public/a.txt": "0123456789",
  "public/.env": "x",
  "public/sub/empty": "",
  "public-not/secret": "x",
});
symlinkSync("../public-not/secret", join(root, "escape"));
symlinkSync("a.txt", join(root, "alias"));
const get = (headers = {}, path = "/a.txt", options = {}) =>
  invoke(() => file(path, { root, ...options }), { headers });

test("has a type, a length and validators", async () => {
  const { headers } = await get();
  expect([headers.get("content-type"), headers.get("content-length")]).toEqual(["text/plain; charset=utf-8", "10"]);
  expect((await get({ "if-none-match": headers.get("etag") })).status).toBe(304);
  expect((await get({ "if-modified-since": headers.get("last-modified") })).status).toBe(304);
  expect((await get({ "if-match": '"other"' })).status).toBe(412);
  for (const name of ["etag", "last-modified"])
    expect((await get({ range: "bytes=8-", "if-range": headers.get(name) })).text()).toBe("89");
  expect((await get({ range: "bytes=8-", "if-range": '"old"' })).text()).toBe("0123456789");
});

test.each([
  ["bytes=2-4", 206, "bytes 2-4/10", "234"],
  ["bytes=-3", 206, "bytes 7-9/10", "789"],
  ["bytes=-30", 206, "bytes 0-9/10", "0123456789"],
  ["bytes=8-99", 206, "bytes 8-9/10", "89"],
  ["bytes=0-1,5-6", 200, null, "0123456789"],
  ["lines=1-2", 200, null, "0123456789"],
  ["bytes=10-", 416, "bytes */10", "416 Range Not Satisfiable\n"],
])("Range: %s", async (range, ...expected) => {
  const result = await get({ range });
  expect([result.status, result.headers.get("content-range"), result.text()]).toEqual(expected);
});

test.each([
  "../public-not/secret",
  "/sub/../../public-not/secret",
  "escape",
  ".env",
  "sub",
  "missing",
  "a.txt/x",
  "a.txt\0",
  join(folder, "public-not/secret"),
])("path %# is a 404", async (path) => expect((await get({}, path)).status).toBe(404));

test("follows a link that stays inside, and sends an empty file", async () => {
  expect((await get({}, "alias")).text()).toBe("0123456789");
  expect((await get({}, "sub/empty")).headers.get("content-length")).toBe("0");
});

test("names a download in any script", async () => {
  expect((await get({}, "a.txt", { download: '報告 "1".txt' })).headers.get("content-disposition")).toBe(
    `attachment; filename="__ _1_.txt"; filename*=UTF-8''%E5%A0%B1%E5%91%8A%20%221%22.txt`,
  );
});
