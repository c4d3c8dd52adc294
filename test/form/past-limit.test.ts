import { expect, test } from "vitest";
import * as z from "zod";
import { FORM, MULTIPART, multipart, typed } from "../support/bodies.js";
import { logged } from "./states.js";

const Post = z.object({
  title: z.string(),
  first: z.boolean(),
  icon: z.file().optional(),
  photos: z.array(z.file()),
  note: z.string(),
  last: z.boolean(),
  rows: z.array(z.object({ name: z.string(), scan: z.file().optional() })),
});
const defaults = { note: "saved", first: true, last: true, rows: [{ name: "a" }, { name: "b" }] };
const field = (name, text) => [`name="${name}"`, text];
const file = (name, size) => [`name="${name}"; filename="f"`, "x".repeat(size)];
const send = (limits, parts, messages?) =>
  logged(Post, { ...typed(MULTIPART, multipart(...parts)), options: { limits } }, { defaults, messages });
const PARTS = [field("title", "Köln"), file("icon", 9), file("photos[]", 5000), field("note", "typed")];
const TOO_MUCH = "That is too much to send at once. Choose at most 2 kB in all.";

test("an upload past the limit gives the form again, with what was typed", async () => {
  const { form, stderr } = await send({ upload: 2000 }, PARTS);
  expect([form.submitted, form.data, form.error]).toEqual([true, undefined, TOO_MUCH]);
  expect(form.issues.map(({ path }) => path)).toEqual(["", "photos"]);
  const { title, note, last, photos } = form.fields;
  expect([title.value, note.value, last.checked, photos.error]).toEqual(["Köln", "typed", false, TOO_MUCH]);
  expect(stderr.trim().split("\n")).toEqual([expect.stringContaining("limits.upload option")]);
});

test("what lies past limits.body is shown as it was at first", async () => {
  const { title, note, last, photos, rows } = (await send({ upload: 2000, body: 3000 }, PARTS)).form.fields;
  expect([title.value, note.value, last.checked, photos.error]).toEqual(["Köln", "saved", true, TOO_MUCH]);
  expect(rows.items).toHaveLength(2);
});

test("a list that is cut short keeps its later rows", async () => {
  const parts = [field("rows.0.name", "new"), file("rows.0.scan", 5000), field("rows.1.name", "lost")];
  const { form } = await send({ upload: 2000, body: 3000 }, parts);
  expect(form.field("rows").items.map(({ fields }) => [fields.name.value, fields.scan.error])).toEqual([
    ["new", TOO_MUCH],
    ["b", undefined],
  ]);
});

test("too many files do the same, in the table's words", async () => {
  const parts = [field("title", "Köln"), ...Array(3).fill(file("photos", 1))];
  const { form } = await send({ files: 2 }, parts, { tooManyFiles: (count) => `Höchstens ${count}.` });
  expect([form.field("title").value, form.field("photos").error]).toEqual(["Köln", "Höchstens 2."]);
});

test("a body that is too large and broken too still gives the form", async () => {
  const { form } = await logged(Post, { ...typed(MULTIPART, "x".repeat(3000)), options: { limits: { upload: 2000 } } });
  expect(form.issues).toEqual([{ path: "", message: TOO_MUCH }]);
});

test("too much text is still a 413", async () => {
  expect((await logged(Post, { ...typed(FORM, "title=long"), options: { limits: { body: 5 } } })).status).toBe(413);
});
