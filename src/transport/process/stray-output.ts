import { builtin } from "../../lazy/builtin.js";
import { asBuffer } from "../../text/bytes.js";
import { PrintedText } from "./printed-text.js";

let isDiverted = false;
let isStderrInUse = false;
let printed: PrintedText | undefined;
let redirection: ((text: string) => void) | undefined;

/** Sends `console.log` and `process.stdout` to stderr, without creating either stream unless the script does. */
export function divertStdout(): void {
  if (isDiverted) return;
  isDiverted = true;
  const original = Object.getOwnPropertyDescriptor(process, "stderr");
  const stderr = (): NodeJS.WriteStream => {
    const stream: NodeJS.WriteStream = original?.get?.call(process) ?? original?.value;
    if (!isStderrInUse) screen(stream.on("error", () => {}));
    isStderrInUse = true;
    return stream;
  };
  // If the real stream may exist, a module or the console may already hold it.
  const loaded = (process as { moduleLoadList?: string[] }).moduleLoadList;
  if (loaded?.includes("NativeModule stream") !== false) {
    process.stdout.write = ((...args: Parameters<NodeJS.WriteStream["write"]>) =>
      stderr().write(...args)) as NodeJS.WriteStream["write"];
    stderr();
  }
  if (process.versions.bun || process.versions.deno) divertConsole(stderr());
  const diverted = { get: stderr, configurable: true, enumerable: true };
  Object.defineProperties(process, { stdout: diverted, stderr: diverted });
}

/** Hands all that the script prints from now on to `print`, and none of it to stderr. */
export function redirectOutput(print: (text: string) => void): void {
  divertStdout();
  redirection = print;
}

/** What to write before a log entry, so that it starts a line whatever the script has printed. */
export function endPrintedLine(): string {
  return printed?.isMidLine ? printed.pass(Buffer.from("\n")).toString() : "";
}

/** Keeps a log's stream from carrying a forged entry. A terminal is no log, and keeps its progress bars. */
function screen(stream: NodeJS.WriteStream): void {
  if (stream.isTTY) return;
  const write = stream.write.bind(stream);
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const encoding = rest.find((argument) => typeof argument === "string") as BufferEncoding | undefined;
    const done = rest.find((argument) => typeof argument === "function") as (() => void) | undefined;
    printed ??= new PrintedText();
    const bytes = printed.pass(typeof chunk === "string" ? Buffer.from(chunk, encoding) : asBuffer(chunk));
    if (!redirection) return write(bytes, done);
    redirection(bytes.toString());
    if (done) process.nextTick(done);
    return true;
  };
}

/** The consoles of Bun and Deno write to the descriptor, and not through `process.stdout`. */
function divertConsole(stream: NodeJS.WriteStream): void {
  const diverted = new (builtin("node:console").Console)(stream) as unknown as Record<string, unknown>;
  const methods = console as unknown as Record<string, unknown>;
  for (const name of Object.keys(diverted)) if (typeof methods[name] === "function") methods[name] = diverted[name];
  // Bun's own addition.
  if (methods.write) methods.write = (text: string): boolean => stream.write(text);
}

/** Exits once what the script has logged is written, which on a pipe happens in the background. */
export function exitAfterLogs(code: number): void {
  if (!isStderrInUse || process.stderr.writableLength === 0) process.exit(code);
  process.stderr.write("", () => process.exit(code));
  setTimeout(() => process.exit(code), 2000);
}
