import { quote } from "../status/quote.js";

/** Output that a web server would answer with a bare 500. */
export class MalformedOutput extends Error {}

export interface ScriptHead {
  status: number;
  reason: string | undefined;
  /** With one byte in each character, as HTTP libraries hold them. */
  headers: [name: string, value: string][];
  /** The target of a local redirect (RFC 3875 §6.2.2). */
  localPath: string | undefined;
  /** Where the body starts. */
  length: number;
}

const MAX_HEAD_BYTES = 1_048_576;

/** Parses the head of a script's output (RFC 3875 §6). `undefined` if more is needed and more may come. */
export function parseScriptHead(output: Buffer, isComplete: true): ScriptHead;
export function parseScriptHead(output: Buffer, isComplete: boolean): ScriptHead | undefined;
export function parseScriptHead(output: Buffer, isComplete: boolean): ScriptHead | undefined {
  const headers: [string, string][] = [];
  let statusLine: string | undefined;
  for (let start = 0; ; ) {
    const end = output.indexOf("\n", start);
    if ((end < 0 ? output.length : end) > MAX_HEAD_BYTES) throw new MalformedOutput("The script's headers do not end.");
    if (end < 0 && !isComplete) return undefined;
    if (output.length === 0) throw new MalformedOutput("The script wrote nothing.");
    const line = output.toString("latin1", start, end < 0 ? undefined : end).replace(/\r$/, "");
    if (line === "") {
      if (end < 0) throw new MalformedOutput("The script ended before the blank line that follows the headers.");
      if (start === 0) throw new MalformedOutput("The script wrote a blank line before any header.");
      return finishHead(statusLine, headers, end + 1);
    }
    const [, name, value = ""] = /^([\w!#$%&'*+.^`|~-]+):[ \t]*([^\0-\x08\n-\x1f\x7f]*)$/.exec(line) ?? [];
    if (start === 0 && /^HTTP\/1\.[01] /.test(line)) statusLine = line.slice(9);
    else if (name === undefined) throw new MalformedOutput(`The script wrote ${quote(line)} where a header belongs.`);
    else if (name.toLowerCase() === "status") statusLine = value;
    else headers.push([name, value.replace(/[ \t]$/, "")]);
    start = end < 0 ? output.length : end + 1;
  }
}

function finishHead(statusLine: string | undefined, headers: [string, string][], length: number): ScriptHead {
  const location = headers.find(([name]) => name.toLowerCase() === "location")?.[1];
  const [, code, reason] = /^([2-5]\d\d)(?: +(.*))?$/.exec(statusLine ?? (location ? "302" : "200")) ?? [];
  if (code === undefined) throw new MalformedOutput(`The script wrote the status ${quote(statusLine ?? "")}.`);
  const localPath = statusLine === undefined && location?.startsWith("/") ? location : undefined;
  return { status: Number(code), reason: reason || undefined, headers, localPath, length };
}
