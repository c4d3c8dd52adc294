import type { CgiRequest } from "../request/request.js";
import { type CgiResponse, localRedirect } from "../response/response.js";
import { MalformedOutput, parseScriptHead, type ScriptHead } from "../response/script-output.js";
import { foreignResponse } from "./foreign-response.js";
import { holdBack } from "./hold-back.js";
import type { RunningProgram } from "./running-program.js";

/** Output is held back this briefly, so that a program which prints a little and then dies gets a clean 500. */
const HOLD_MS = 50;
/** How long a program may go on after closing its output, as under Apache. */
const LINGER_MS = 3000;

/** Reads a CGI program's output (RFC 3875 §6) as a response that streams. */
export async function programReply(program: RunningProgram, name: string, request: CgiRequest): Promise<CgiResponse> {
  const { head, rest } = await readHead(program, name);
  const header = (wanted: string): string | undefined =>
    head.headers.find(([field]) => field.toLowerCase() === wanted)?.[1];
  if (/chunked/i.test(header("transfer-encoding") ?? ""))
    throw new Error(`${name} sets Transfer-Encoding, which is the server's job.`);

  let size = rest.length;
  const read = async (): Promise<Buffer | undefined> => {
    const chunk = await readOutput(program);
    size += chunk?.length ?? 0;
    const ending = chunk === undefined ? badEnding(program) : undefined;
    if (ending === undefined) return chunk;
    // An error page stands, and so does a body that is provably whole.
    if (head.status < 400 && String(size) !== header("content-length")) throw new Error(`${name} ${ending}.`);
    request.context.log(`${name} ${ending}.`);
    return undefined;
  };

  const next = await holdBack(rest, read, HOLD_MS);

  const localPath = header("set-cookie") === undefined ? head.localPath : undefined;
  // Nobody will read such a body, but the program may have work left to do after its head.
  if (localPath !== undefined || [204, 205, 304].includes(head.status)) while (await next());
  if (localPath !== undefined && !localPath.startsWith("//")) return localRedirect(withBytesEncoded(localPath));
  return foreignResponse(head.status, head.headers, { next, stop: () => program.stop() });
}

async function readHead(program: RunningProgram, name: string): Promise<{ head: ScriptHead; rest: Buffer }> {
  for (let output: Buffer = Buffer.alloc(0); ; ) {
    const chunk = await readOutput(program);
    if (chunk) output = Buffer.concat([output, chunk]);
    try {
      const head = parseScriptHead(output, chunk === undefined);
      if (head) return { head, rest: output.subarray(head.length) };
    } catch (error) {
      if (!(error instanceof MalformedOutput)) throw error;
      const ending = badEnding(program) ? `, and ${program.ending}` : "";
      throw new Error(`${name} gave no CGI response${ending}. ${error.message}`);
    }
  }
}

/** As under a server, a program that has exited may leave a daemon behind. */
async function readOutput(program: RunningProgram): Promise<Buffer | undefined> {
  const chunk = await program.read();
  if (chunk === undefined && (await program.exitsWithin(LINGER_MS))) program.release();
  return chunk;
}

function badEnding(program: RunningProgram): string | undefined {
  return program.exitCode === 0 ? undefined : program.ending;
}

function withBytesEncoded(bytes: string): string {
  return bytes.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}
