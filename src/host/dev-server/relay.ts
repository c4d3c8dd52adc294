import type { ChildProcessWithoutNullStreams } from "node:child_process";
import type { IncomingMessage, ServerResponse } from "node:http";
import { MalformedOutput, parseScriptHead, type ScriptHead } from "../../response/script-output.js";
import { HttpException } from "../../status/http-exception.js";
import { stopScript } from "../script-process.js";

export interface RelayOptions {
  /** Milliseconds for which a script may neither take input nor give output. */
  timeout: number;
  maxBody: number;
  onStderr(text: string): void;
}

const SHOWN_STDERR_CHARACTERS = 8000;
const HOP_BY_HOP = ["connection", "keep-alive", "transfer-encoding"];

export function bodyTooLarge(maxBody: number): HttpException {
  return new HttpException(413, `The body is over ${maxBody} bytes. --max-body raises this.`);
}

/** Streams the request to a script, and its output to the client. Resolves to the target of a local redirect, if any. */
export function relay(
  child: ChildProcessWithoutNullStreams,
  body: IncomingMessage | undefined,
  response: ServerResponse,
  options: RelayOptions,
): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    let stderr = "";
    let unparsed: Buffer | undefined = Buffer.alloc(0);
    let localPath: string | undefined;
    let isOver = false;
    const finish = (error?: unknown): void => {
      if (isOver) return;
      isOver = true;
      clearTimeout(timer);
      body?.unpipe(child.stdin).resume();
      child.stdout.unpipe(response).resume();
      if (child.exitCode === null && child.signalCode === null) stopScript(child);
      if (error === undefined) resolve(localPath);
      else
        reject(
          error instanceof MalformedOutput ? new HttpException(500, `${error.message}\n\n${stderr}`.trim()) : error,
        );
    };
    const timer = setTimeout(() => {
      finish(new HttpException(504, `The script was silent for ${options.timeout / 1000} s. --timeout raises this.`));
    }, options.timeout);

    const takeHead = (output: Buffer, isComplete: boolean): void => {
      try {
        const head = parseScriptHead(output, isComplete);
        unparsed = head ? undefined : output;
        localPath = head?.localPath;
        if (head === undefined || localPath !== undefined) return;
        sendHead(response, head);
        response.write(output.subarray(head.length));
        child.stdout.pipe(response, { end: false });
      } catch (error) {
        finish(error);
      }
    };

    let received = 0;
    body?.on("data", (chunk: Buffer) => {
      received += chunk.length;
      if (received > options.maxBody) finish(bodyTooLarge(options.maxBody));
      if (!isOver) timer.refresh();
    });
    if (body) body.pipe(child.stdin);
    else child.stdin.end();
    child.stdout.on("data", (chunk: Buffer) => {
      if (isOver) return;
      timer.refresh();
      if (unparsed) takeHead(Buffer.concat([unparsed, chunk]), false);
    });
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      stderr = (stderr + text).slice(-SHOWN_STDERR_CHARACTERS);
      options.onStderr(text);
    });
    child.on("error", ({ code }: NodeJS.ErrnoException) => {
      finish(new HttpException(500, `The script could not be started (${code}). typed-cgi check says why.`));
    });
    child.on("close", () => {
      if (unparsed && !isOver) takeHead(unparsed, true);
      if (!isOver && localPath === undefined) response.end();
      finish();
    });
    response.on("close", () => finish());
  });
}

function sendHead(response: ServerResponse, { status, reason, headers }: ScriptHead): void {
  const passed = headers.filter(([name]) => !HOP_BY_HOP.includes(name.toLowerCase()));
  response.writeHead(status, reason, passed.flat()).flushHeaders();
}
