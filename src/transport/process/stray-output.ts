import { builtin } from "../../lazy/builtin.js";

let isDiverted = false;
let isStderrInUse = false;

/** Sends `console.log` and `process.stdout` to stderr, without creating either stream unless the script does. */
export function divertStdout(): void {
  if (isDiverted) return;
  isDiverted = true;
  const original = Object.getOwnPropertyDescriptor(process, "stderr");
  const stderr = (): NodeJS.WriteStream => {
    const stream: NodeJS.WriteStream = original?.get?.call(process) ?? original?.value;
    if (!isStderrInUse) stream.on("error", () => {});
    isStderrInUse = true;
    return stream;
  };
  // If the real stream may exist, a module or the console may already hold it.
  const loaded = (process as { moduleLoadList?: string[] }).moduleLoadList;
  if (loaded?.includes("NativeModule stream") !== false) {
    process.stdout.write = ((...args: Parameters<NodeJS.WriteStream["write"]>) =>
      stderr().write(...args)) as NodeJS.WriteStream["write"];
  }
  if (process.versions.bun || process.versions.deno) divertConsole(stderr());
  const diverted = { get: stderr, configurable: true, enumerable: true };
  Object.defineProperties(process, { stdout: diverted, stderr: diverted });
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
