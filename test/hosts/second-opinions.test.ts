import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as z from "zod";
import { FORM, MULTIPART, multipart, typed } from "../support/bodies.js";
import { inspect } from "../support/inspect.js";
import { writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const folder = scratch();
writeFiles(folder, { "echo.php": "<?php echo json_encode($_POST);" });

function phpReads(type, input) {
  const env = { PATH: process.env.PATH, REDIRECT_STATUS: "200", SCRIPT_FILENAME: join(folder, "echo.php") };
  Object.assign(env, { REQUEST_METHOD: "POST", CONTENT_TYPE: type, CONTENT_LENGTH: String(input.length) });
  return JSON.parse(execFileSync("php-cgi", { env, input, encoding: "utf8" }).split("\r\n\r\n")[1]);
}

const form = multipart(['name="a"', "one"], ['name="b"', "two"]).toString();

test.each([
  [FORM, "b[]=2&b[1][c]=1&b[]=3"],
  [FORM, "b[0][]=1&b[0][]=2&b[]=3&b[2][]=4"],
  [FORM, "b[][]=1&b[][]=2"],
  [MULTIPART, form.replaceAll("\r\n", "\n")],
  [MULTIPART, `hello\n${form}`],
  ["multipart/form-data, boundary=B", form],
  [`${MULTIPART}, ${MULTIPART}`, form],
])("body %# is read as PHP reads it", async (type, body) => {
  expect(await inspect(typed(type, body), (request) => request.params(z.any()))).toEqual(phpReads(type, body));
});

test("every Hangul syllable is read as iconv writes it", async () => {
  const text = `€漢${String.fromCharCode(...Array.from({ length: 11_172 }, (_, index) => 0xac00 + index))}`;
  const body = execFileSync("iconv", ["-f", "UTF-8", "-t", "CP949"], { input: text });
  expect(await inspect(typed("text/plain; charset=euc-kr", body), (request) => request.text())).toBe(text);
});
