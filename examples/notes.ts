#!/usr/bin/env -S node --
// A JSON API with ETags, a page at /index.html and a description at /openapi.json. Anyone may read; writing needs the
// bearer token in API_TOKEN.
import {
  asset,
  type CgiRequest,
  checkPreconditions,
  endpoint,
  guard,
  linkTo,
  NotFound,
  openapi,
  PreconditionFailed,
  router,
  run,
} from "typed-cgi";
import { bearerAuth } from "typed-cgi/auth";
import * as z from "zod";
import { notesPage } from "./notes/page.js";
import { NoteId, NoteStore } from "./notes/store.js";
import { DATA_DIR, settingsOf } from "./shared/settings.js";

const ById = z.object({ id: NoteId });
const Draft = z.object({ text: z.string().min(1).max(10_000) });
const Note = z.object({ id: z.string(), text: z.string() }).meta({ id: "Note" });

const settings = settingsOf({ DATA_DIR, API_TOKEN: z.string().optional() });
const script = asset("./notes/browser.ts", import.meta.url);
const writer = guard("bearer", (request) => bearerAuth(request, { tokens: [settings.read(request).API_TOKEN] }));
const storeFor = (request: CgiRequest): NoteStore => new NoteStore(`${settings.read(request).DATA_DIR}/notes`);

const app = router({
  "GET /": endpoint({ summary: "A link to each note", reply: z.object({ notes: z.array(z.string()) }) }, (request) => {
    const ids = storeFor(request).ids();
    return { notes: ids.map((id) => linkTo(request, "GET /:id", { id })) };
  }),

  "GET /:id": endpoint({ summary: "One note", path: ById, reply: Note, errors: [404] }, (request, { path: { id } }) => {
    const note = storeFor(request).latest(id);
    if (note === undefined) throw new NotFound("There is no such note.");
    checkPreconditions(request, { etag: note.revision });
    return { id, text: note.text };
  }),

  "PUT /:id": endpoint(
    { summary: "Write a note", guard: writer, path: ById, body: Draft, reply: Note, status: [200, 201], errors: [412] },
    (request, { path: { id }, body: { text }, reply }) => {
      const store = storeFor(request);
      const current = store.latest(id);
      checkPreconditions(request, current ? { etag: current.revision } : null);
      const revision = (current?.revision ?? 0) + 1;
      // Another process may have passed the same check a moment ago.
      if (!store.add(id, { revision, text })) throw new PreconditionFailed("Somebody else has just changed the note.");
      return reply({ id, text }, { status: current ? 200 : 201, headers: { ETag: `"${revision}"` } });
    },
  ),

  // No id has a dot, so these hide no note.
  "GET /index.html": (request) => notesPage(linkTo(request, "GET /browser.js", {}, { v: script.version })),
  "GET /browser.js": script,
  "GET /openapi.json": openapi({ title: "Notes", version: "1" }),
});

export type NotesApp = typeof app;
run(app);
