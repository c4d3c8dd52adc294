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
  const diverted = { get: stderr, configurable: true, enumerable: true };
  Object.defineProperties(process, { stdout: diverted, stderr: diverted });
}

/** Exits once what the script has logged is written, which on a pipe happens in the background. */
export function exitAfterLogs(code: number): void {
  if (!isStderrInUse || process.stderr.writableLength === 0) process.exit(code);
  process.stderr.write("", () => process.exit(code));
  setTimeout(() => process.exit(code), 2000);
}
