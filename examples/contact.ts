#!/usr/bin/env -S node --
// A contact form that shows itself again with its errors, sends its mail in the background, and says thank you once.
import { formState, readTemplate, redirect, respond, run, template } from "typed-cgi";
import { sameOrigin, sessions } from "typed-cgi/auth";
import * as z from "zod";
import { Message, mailSettings, sendMail } from "./contact/mail.js";
import { page } from "./shared/page.js";
import { SECRET, settingsOf } from "./shared/settings.js";

const settings = settingsOf({ SESSION_SECRET: SECRET });
const thanks = sessions({
  name: "contact-thanks",
  scope: "script",
  secrets: (request) => [settings.read(request).SESSION_SECRET],
  schema: z.object({ name: z.string() }),
  maxAge: 60,
});
const contactForm = template(readTemplate("./contact/form.html", import.meta.url));

run(
  sameOrigin(async (request) => {
    // A fault in these shows now, and not after a visitor has been thanked.
    mailSettings.read(request);
    settings.read(request);

    const form = await formState(request, Message, { defaults: { topic: "question" } });
    if (form.data) {
      await sendMail.start(request, form.data);
      return thanks.write(redirect(request.link()), { name: form.data.name });
    }
    const sent = await thanks.read(request);
    const reply = respond(page("Contact us", contactForm({ ...form, sent })), { status: form.submitted ? 400 : 200 });
    return sent ? thanks.clear(reply) : reply;
  }),
);
