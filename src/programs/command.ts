import type { EnvMap } from "../env/cgi-env.js";
import type { CgiRequest } from "../request/request.js";
import { BadRequest } from "../status/client-errors.js";
import { type Charset, findCharset } from "../text/charsets.js";
import { refuseOtherNames, requireObject, wrongOption } from "../text/option-values.js";
import { pathFromScript } from "../transport/process/surroundings.js";
import type { TaskContext } from "../transport/task/definition.js";
import { CommandOutput } from "./command-output.js";
import { CommandRun } from "./command-run.js";
import { DEFAULT_PATH, locateProgram } from "./launch.js";
import type { Chunks } from "./pour.js";

/** The options of `command`. */
export interface CommandOptions {
  /** The program's arguments. No shell sees them, but put `"--"` before a user's text, which may start with a dash. */
  args?: readonly string[];
  /** Variables, laid over the few that it inherits, such as PATH, HOME, LANG and TZ. `undefined` unsets one. */
  env?: EnvMap;
  /** The folder to run in: relative to the script, or absolute. The script's own unless given. */
  cwd?: string | URL;
  /** Its stdin: text, bytes, an upload, or a stream such as `request.stream()` or another command. Empty unless given. */
  input?: string | Uint8Array | Blob | AsyncIterable<Uint8Array | string>;
  /** Milliseconds before it is stopped, as a failure. No limit unless given. */
  timeout?: number;
  /** The exit codes that count as success. `[0]` unless given; grep needs `[0, 1]`. */
  successCodes?: readonly number[];
  /** The most that `bytes()` and `text()` hold, and the longest line. 16 MiB unless given. */
  maxBytes?: number;
  /** The charset of `text()` and `lines()`. UTF-8 unless given. */
  charset?: string;
}

const DEFAULT_MAX_BYTES = 16_777_216;
/** The rest is the request or the script's secrets, and differs from one mode to another. */
const INHERITED = /^(?:PATH|HOME|USER|LOGNAME|TMPDIR|TZ|LANG|LANGUAGE|LC_[A-Z]+|LD_LIBRARY_PATH)$/;

/**
 * Starts a program, with no shell, and gives its output. `program` is a name on PATH, or a path that is absolute or
 * relative to the script. Its stderr goes to the log, and it and its children end with the request or task.
 *
 * @example
 * await command(request, "uptime").text();
 * respond(command(request, "tar", { args: ["-cz", "--", folder] }), { download: "backup.tar.gz" });
 * events(command(request, "tail", { args: ["-F", log] }).lines());
 */
export function command(
  source: CgiRequest | TaskContext,
  program: string | URL,
  options: CommandOptions = {},
): CommandOutput {
  if (!(source?.signal instanceof AbortSignal)) throw wrongOption("command: the first argument", "a request", source);
  requireObject(options, "command: the options");
  refuseOtherNames(options, "command", { input: /^stdin$/, maxBytes: /^maxBuffer$/, charset: /^encoding$/ });
  const { successCodes = [0] } = options;
  if (!Array.isArray(successCodes) || !successCodes.every(Number.isInteger))
    throw wrongOption("command: successCodes", "a list of whole numbers", successCodes);
  const timeout = limit(options.timeout ?? Infinity, "timeout");
  const maxBytes = limit(options.maxBytes ?? DEFAULT_MAX_BYTES, "maxBytes");
  const charset = outputCharset(options.charset ?? "utf-8");
  const invocation = {
    program: locateProgram(program, source),
    args: checkedArguments(options.args ?? []),
    cwd: pathFromScript(options.cwd ?? ".", source),
    env: { ...inheritedVariables(source), ...options.env },
  };
  const run = new CommandRun(invocation, inputChunks(options.input), source, successCodes, timeout);
  const output = new CommandOutput(run, charset, maxBytes);
  if ("context" in source) output.warnIfUnread(source.context);
  return output;
}

function limit(value: unknown, name: string): number {
  if (typeof value === "number" && value > 0) return value;
  throw wrongOption(`command: ${name}`, "a number above 0", value);
}

function outputCharset(label: string): Charset {
  const charset = findCharset(label);
  // Lines are split before they are decoded.
  if (charset && !charset.name.startsWith("utf-16")) return charset;
  throw new TypeError(`command cannot read the charset ${JSON.stringify(label)}. Decode its bytes() yourself.`);
}

function checkedArguments(args: readonly unknown[]): string[] {
  if (!Array.isArray(args)) throw wrongOption("command: args", "a list of strings", args);
  return Array.from(args, (argument: unknown) => {
    // Node would pass a missing value on as the word "undefined".
    if (typeof argument !== "string" && !Number.isFinite(argument))
      throw wrongOption("command: each of args", "a string", argument);
    if (String(argument).includes("\0")) throw new BadRequest("The request has a NUL character in its text.");
    return String(argument);
  });
}

/** As the server set them for this request, or else as this process has them. */
function inheritedVariables({ env }: CgiRequest | TaskContext): EnvMap {
  const entries = [...Object.entries(process.env), ...env.entries()].filter(([name]) => INHERITED.test(name));
  return { PATH: DEFAULT_PATH, ...Object.fromEntries(entries) };
}

function inputChunks(input: CommandOptions["input"]): Chunks {
  if (input === undefined) return [];
  if (typeof input === "string" || input instanceof Uint8Array) return [input];
  if (Symbol.asyncIterator in Object(input)) return input as Chunks;
  if (typeof (input as Blob | null)?.stream === "function") return (input as Blob).stream();
  throw wrongOption("command: input", "text, bytes, an upload or a stream", input);
}
