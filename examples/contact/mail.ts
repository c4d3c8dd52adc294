import { task } from "typed-cgi";
import * as z from "zod";
import { settingsOf } from "../shared/settings.js";

export const Message = z.object({
  name: z.string().trim().min(1).max(100),
  email: z.email(),
  topic: z.enum(["question", "order", "complaint"]),
  message: z.string().trim().min(10).max(5000),
});

/** With `SMTP_URL=print`, mail goes to the task's log. */
export const mailSettings = settingsOf({
  SMTP_URL: z.url({ protocol: /^smtps?$/ }).or(z.literal("print")),
  MAIL_TO: z.email(),
});

export const sendMail = task("send-mail", async ({ name, email, topic, message }: z.infer<typeof Message>, context) => {
  const { SMTP_URL, MAIL_TO } = mailSettings.read(context);
  // The sender is our own address: a mail server would take the visitor's for a forgery.
  const mail = {
    from: MAIL_TO,
    to: MAIL_TO,
    replyTo: { name, address: email },
    subject: `${name}: ${topic}`,
    text: message,
  };
  if (SMTP_URL === "print") return console.log(mail);
  // Imported here, so that a request for the page does not set it up.
  const { createTransport } = await import("nodemailer");
  await createTransport(SMTP_URL).sendMail(mail);
});
