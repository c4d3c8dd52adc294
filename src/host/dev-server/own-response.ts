import type { IncomingMessage, ServerResponse } from "node:http";
import { CgiEnv } from "../../env/cgi-env.js";
import { variablesFor } from "../../env/from-http.js";
import { Exchange } from "../../exchange/exchange.js";
import { settingsFrom } from "../../exchange/options.js";
import type { Handler } from "../../request/request.js";
import { parseScriptHead } from "../../response/script-output.js";

export function headerPairs({ rawHeaders }: IncomingMessage): [string, string][] {
  // Node holds header bytes as Latin-1, and would encode them again on their way into the environment.
  const text = (raw: string | undefined): string => Buffer.from(raw ?? "", "latin1").toString();
  return rawHeaders.flatMap((name, index): [string, string][] =>
    index % 2 ? [] : [[name, text(rawHeaders[index + 1])]],
  );
}

/** Answers with one of the server's own handlers, through the same exchange as any script's. */
export function answerWith(handler: Handler, method: string, request: IncomingMessage, response: ServerResponse): void {
  const variables = variablesFor({
    method,
    target: request.url ?? "/",
    scriptName: "",
    pathInfo: "",
    headers: headerPairs(request),
  });
  const exchange = new Exchange(
    {
      env: new CgiEnv(variables),
      read: () => null,
      write(chunk): Promise<void> {
        let bytes = Buffer.from(chunk);
        if (!response.headersSent) {
          const { status, headers, length } = parseScriptHead(bytes, true);
          response.writeHead(status, headers.flat());
          bytes = bytes.subarray(length);
        }
        return new Promise((resolve) => response.write(bytes, () => resolve()));
      },
      log: (entry) => void process.stderr.write(entry),
      close: (outcome) => void (outcome === "complete" ? response.end() : response.destroy()),
    },
    settingsFrom({ debug: true }),
  );
  response.on("close", () => exchange.abandon());
  exchange.start(handler);
}
