import { once } from "node:events";
import { SMTPServer } from "smtp-server";
import { onTestFinished } from "vitest";

/** An SMTP server for one test, which greets nobody until `ready` settles. Gives the list that its mail arrives in. */
export async function receiveMail(port, ready = Promise.resolve()) {
  const mails = [];
  const server = new SMTPServer({
    disabledCommands: ["STARTTLS", "AUTH"],
    disableReverseLookup: true,
    onConnect: (_session, accept) => ready.then(() => accept()),
    async onData(stream, { envelope }, accept) {
      mails.push({ to: envelope.rcptTo.map(({ address }) => address), text: (await stream.toArray()).join("") });
      accept();
    },
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  return mails;
}
