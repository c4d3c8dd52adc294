import { file, NotFound } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";

test.each([
  ["favicon.ico", "image/vnd.microsoft.icon"],
  ["a.XLSX", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"],
  ["a.docx", "application/vnd.openxmlformats-officedocument.wordprocessingml.document"],
  ["a.vcf", "text/vcard; charset=utf-8"],
  ["a.constructor", "application/octet-stream"],
])("the type of %s", (name, type) => expect(file(name).header("content-type")).toBe(type));

test.each([
  ["application/json;charset=UTF-8", "application/problem+json"],
  ['application/json; v="1;q=0,2", */*;q=0.1', "application/problem+json"],
  ["application/vnd.api+json, */*;q=0.1", "application/problem+json"],
  ["application/problem+json; charset=utf-8", "application/problem+json"],
  ["application/json;charset=UTF-8;q=0.5, text/html; charset=utf-8", "text/html"],
  ["application/json;q=0", "text/plain"],
])("an error for Accept: %s", async (accept, type) => {
  const { headers } = await invoke(() => Promise.reject(new NotFound()), { headers: { accept } });
  expect(headers.get("content-type")).toContain(type);
});
