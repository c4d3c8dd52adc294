#!/usr/bin/env -S node --
// Converts an uploaded CSV or text file from a legacy encoding to UTF-8.
import { html, respond, router, run } from "typed-cgi";
import * as z from "zod";

const CHARSETS = ["windows-1252", "windows-1250", "windows-1251", "shift_jis", "gbk", "utf-8"] as const;

const Input = z.object({
  document: z.file().max(10_000_000),
  charset: z.enum(CHARSETS).default("windows-1252"),
  forExcel: z.boolean().default(false),
});

run(
  router({
    "GET /": () => html`<!doctype html>
      <title>Convert to UTF-8</title>
      <h1>Convert to UTF-8</h1>
      <form method="post" enctype="multipart/form-data">
        <p><label>File <input type="file" name="document" required></label></p>
        <p><label>Saved as <select name="charset">${CHARSETS.map((name) => html`<option>${name}</option>`)}</select></label></p>
        <p><label><input type="checkbox" name="forExcel"> Add the mark that Excel needs</label></p>
        <button>Convert</button>
      </form>`,

    "POST /": async (request) => {
      const { document, charset, forExcel } = await request.params(Input);
      // A byte-order mark in the file overrides the choice in the form.
      const text = await document.text(charset);
      return respond((forExcel ? "\ufeff" : "") + text, { download: document.name });
    },
  }),
  { limits: { upload: 11_000_000 } },
);
