#!/usr/bin/env -S node --
// A device's status page, in English and German: its disks, its log as it grows, and a search of that log.
// It shows the log to anyone who can reach it, so have the server ask for a password first.
import { command, events, formState, negotiateLanguage, respond, router, run } from "typed-cgi";
import * as z from "zod";
import { settingsOf } from "./shared/settings.js";
import { disks, logMatches } from "./status/device.js";
import { Search, statusPage } from "./status/page.js";
import { LANGUAGES, WORDS } from "./status/words.js";

const settings = settingsOf({ LOG_FILE: z.string().min(1).optional() });

run(
  router({
    "GET /": async (request) => {
      const chosen = LANGUAGES.find((language) => language === request.query.get("lang"));
      const language = chosen ?? negotiateLanguage(request, LANGUAGES, { fallback: "en" });
      const { LOG_FILE } = settings.read(request);
      const form = await formState(request, Search, { method: "GET", messages: WORDS[language].form });
      const [system, mounted, matches] = await Promise.all([
        command(request, "uname", { args: ["-snr"] }).text(),
        disks(request),
        LOG_FILE && form.data ? logMatches(request, LOG_FILE, form.data.text, form.data.limit) : undefined,
      ]);
      const page = statusPage(request, language, { system, disks: mounted, form, matches, hasLog: Boolean(LOG_FILE) });
      return respond(page, { status: form.issues.length > 0 ? 400 : 200, headers: { "Cache-Control": "no-store" } });
    },
    "GET /log": (request) => {
      const { LOG_FILE } = settings.read(request);
      // A 204 tells the browser not to connect again.
      if (!LOG_FILE) return respond(null);
      return events(command(request, "tail", { args: ["-n", "10", "-F", "--", LOG_FILE] }).lines());
    },
  }),
);
