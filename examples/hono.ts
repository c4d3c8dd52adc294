#!/usr/bin/env -S node --
// An ordinary Hono app. Try /greet/Ada after the script's name.
import { Hono } from "hono";
import { fromFetch, run } from "typed-cgi";

const app = new Hono();
app.get("/", (context) => context.text("Hello from Hono"));
app.get("/greet/:name", (context) => context.json({ greeting: `Hello, ${context.req.param("name")}` }));

run(fromFetch(app.fetch));
