import { UsageError } from "../transport/shell/arguments.js";

/** One of the `typed-cgi` commands. */
export interface Command {
  help: string;
  /** Resolves to the exit code, or to `undefined` if it keeps running. */
  run(args: string[]): Promise<number | undefined>;
}

export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

export function printError(line: string): void {
  process.stderr.write(`${line}\n`);
}

export function wholeNumber(flag: string, text: string, min: number, max: number): number {
  const value = /^\d+$/.test(text) ? Number(text) : Number.NaN;
  if (!(value >= min && value <= max))
    throw new UsageError(`${flag} takes a whole number from ${min} to ${max}, not "${text}".`);
  return value;
}
