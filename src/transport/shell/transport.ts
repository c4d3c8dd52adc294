import type { Options } from "../../exchange/options.js";
import type { Handler } from "../../request/request.js";
import { writeAllSync, writeLog } from "../process/descriptors.js";
import { ProcessGuard } from "../process/guard.js";
import type { Command } from "./arguments.js";
import { shellRequest } from "./request.js";

/** Answers the request on the command line, as curl would show it. */
export async function answerInShell(
  handler: Handler,
  options: Options | undefined,
  command: Command,
  name: string,
): Promise<void> {
  let status: number | undefined;
  let isPipeClosed = false;
  const write = (chunk: string | Uint8Array): undefined => {
    let bytes = Buffer.from(chunk);
    if (status === undefined) {
      status = Number(/^\S+ (\d{3})/.exec(bytes.toString("latin1", 0, 16))?.[1] ?? 302);
      if (!command.includeHead) bytes = bytes.subarray(bytes.indexOf("\r\n\r\n") + 4);
    }
    isPipeClosed = true;
    writeAllSync(1, bytes);
    isPipeClosed = false;
  };
  const guard = new ProcessGuard({
    ...(await shellRequest(command, `/${name}`)),
    log: writeLog,
    write,
    writeAtExit(response): void {
      write(response);
      process.exitCode = 1;
    },
    // A reader that has seen enough, such as head, is no failure.
    finish: (outcome) => ((outcome === "complete" || isPipeClosed) && (status ?? 500) < 400 ? 0 : 1),
  });
  guard.serve(handler, options);
}
