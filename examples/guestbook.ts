#!/usr/bin/env -S node --
// A small complete app: login, a form that comes back with its errors, and pictures. It stores them in DATA_DIR.
import { run } from "typed-cgi";
import { sameOrigin } from "typed-cgi/auth";
import { app } from "./guestbook/app.js";

run(sameOrigin(app), {
  limits: { upload: 10_000_000 },
  headers: { "Content-Security-Policy": "default-src 'self'; style-src 'unsafe-inline'; frame-ancestors 'none'" },
});
