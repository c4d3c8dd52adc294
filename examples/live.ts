#!/usr/bin/env -S node --
// The server's load, live, through server-sent events.
import { loadavg } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { events, html, router, run, type ServerEvent } from "typed-cgi";

async function* readings(signal: AbortSignal): AsyncGenerator<ServerEvent> {
  for (;;) {
    yield { data: { time: new Date(), load: loadavg()[0] } };
    await sleep(1000, undefined, { signal });
  }
}

run(
  router({
    "GET /events": (request) => events(readings(request.signal)),
    "GET /": (request) => html`<!doctype html>
      <title>Load</title>
      <h1>Load: <output>…</output></h1>
      <script>
        new EventSource(${request.link("/events")}).onmessage = (event) => {
          const { time, load } = JSON.parse(event.data);
          document.querySelector("output").value = load.toFixed(2) + " at " + new Date(time).toLocaleTimeString();
        };
      </script>`,
  }),
);
