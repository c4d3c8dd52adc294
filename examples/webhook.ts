#!/usr/bin/env -S node --
// A webhook for pushes, signed as GitHub signs them. It answers at once, and tells a chat room afterwards.
import { createHmac, timingSafeEqual } from "node:crypto";
import { Forbidden, respond, router, run, task } from "typed-cgi";
import * as z from "zod";
import { SECRET, settingsOf } from "./shared/settings.js";

const settings = settingsOf({ WEBHOOK_SECRET: SECRET, CHAT_URL: z.url().optional() });
const Push = z.object({ ref: z.string(), repository: z.object({ full_name: z.string() }) });

const announce = task("announce", async (text: string, context) => {
  const { CHAT_URL } = settings.read(context);
  console.log(text);
  if (CHAT_URL === undefined) return;
  const response = await fetch(CHAT_URL, { method: "POST", body: text, signal: context.signal });
  if (!response.ok) throw new Error(`The chat room answered ${response.status}.`);
});

function isSigned(body: Uint8Array, signature: string | undefined, secret: string): boolean {
  const expected = Buffer.from(`sha256=${createHmac("sha256", secret).update(body).digest("hex")}`);
  const given = Buffer.from(signature ?? "");
  return given.length === expected.length && timingSafeEqual(given, expected);
}

run(
  router({
    "GET /": () => "POST a JSON push event here, with its HMAC in X-Hub-Signature-256.",

    "POST /": async (request) => {
      // The signature covers the bytes as they were sent, and is checked before anything parses them.
      const signature = request.header("X-Hub-Signature-256");
      if (!isSigned(await request.rawBytes(), signature, settings.read(request).WEBHOOK_SECRET)) {
        throw new Forbidden("The signature is wrong.");
      }
      if (request.header("X-GitHub-Event") !== "push") return respond(null, { status: 204 });
      const { ref, repository } = await request.json(Push);
      await announce.start(request, `${repository.full_name}: ${ref} has new commits`);
      return respond(null, { status: 202 });
    },
  }),
);
