#!/usr/bin/env -S node --
// A JSON API with ETags. Anyone may read; writing needs the bearer token in API_TOKEN.
import { type CgiRequest, checkPreconditions, json, NotFound, PreconditionFailed, router, run } from "typed-cgi";
import { bearerAuth } from "typed-cgi/auth";
import * as z from "zod";
import { NoteStore } from "./notes/store.js";
import { DATA_DIR, settingsOf } from "./shared/settings.js";

const Note = z.object({ text: z.string().min(1).max(10_000) });
const settings = settingsOf({ DATA_DIR, API_TOKEN: z.string().optional() });

const storeFor = (request: CgiRequest): NoteStore => new NoteStore(`${settings.read(request).DATA_DIR}/notes`);

run(
  router({
    "GET /": (request) =>
      json({
        notes: storeFor(request)
          .ids()
          .map((id) => request.link(`/${id}`)),
      }),

    "GET /:id": (request, { id }) => {
      const note = storeFor(request).latest(id);
      if (note === undefined) throw new NotFound("There is no such note.");
      checkPreconditions(request, { etag: note.revision });
      return json({ id, text: note.text });
    },

    "PUT /:id": async (request, { id }) => {
      await bearerAuth(request, { tokens: [settings.read(request).API_TOKEN] });
      const { text } = await request.json(Note);
      const store = storeFor(request);
      const current = store.latest(id);
      checkPreconditions(request, current ? { etag: current.revision } : null);
      const revision = (current?.revision ?? 0) + 1;
      // Another process may have passed the same check a moment ago.
      if (!store.add(id, { revision, text })) throw new PreconditionFailed("Somebody else has just changed the note.");
      return json({ id, text }, { status: current ? 200 : 201, headers: { ETag: `"${revision}"` } });
    },
  }),
);
