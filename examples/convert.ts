#!/usr/bin/env -S node --
// Converts an uploaded CSV or text file from a legacy encoding to UTF-8.
import { formState, html, respond, run } from "typed-cgi";
import * as z from "zod";
import { page, row } from "./shared/page.js";

const CHARSETS = ["windows-1252", "windows-1250", "windows-1251", "shift_jis", "gbk", "utf-8"] as const;

const Input = z.object({
  document: z.file().max(10_000_000),
  charset: z.enum(CHARSETS).default("windows-1252"),
  forExcel: z.boolean().default(false),
});

run(
  async (request) => {
    const form = await formState(request, Input);
    if (form.data) {
      const { document, charset, forExcel } = form.data;
      // A byte-order mark in the file overrides the choice in the form.
      const text = await document.text(charset);
      return respond((forExcel ? "\ufeff" : "") + text, { download: document.name });
    }
    const charset = form.field("charset");
    const options = charset.choices.map(({ attributes, value }) => html`<option ${attributes}>${value}</option>`);
    const content = html`<form method="post" enctype="multipart/form-data">
      ${row("File", form.field("document"))}
      ${row("Saved as", charset, html`<select ${charset.attributes}>${options}</select>`)}
      <p><label><input ${form.field("forExcel").attributes}> Add the mark that Excel needs</label></p>
      <button>Convert</button>
    </form>`;
    return respond(page("Convert to UTF-8", content), { status: form.submitted ? 400 : 200 });
  },
  { limits: { upload: 11_000_000 } },
);
