import type { Run } from "./language.js";

/** Enough of JavaScript's lexical state to tell whether a value would land in code or inside a literal. */
export interface ScriptState {
  /**
   * What is open, outermost first: a quote, "/" (a regex), "[" (its class), "{", or a comment: "L" for a line, "B" for
   * a block, "H" for the rest of a line after `<!--`.
   */
  readonly open: string;
  /** The open parentheses: "C" for those of an `if`, `for` or `while`, and "(" for the rest. */
  readonly parentheses: string;
  /** The last code, with spaces only between words. A statement may follow "else", which also stands for `if (a)`. */
  readonly recent: string;
  /** The last character, unless it was used up as an escape or as half of a mark. */
  readonly previous: string;
}

export const SCRIPT_START: ScriptState = { open: "", parentheses: "", recent: "", previous: "" };

const KEYWORD = /(?<![\w$.])(?:return|of|in|instanceof|typeof|case|yield|await|throw|void|default|else|do|new|delete)$/;

/** Whether code ends in a value, so that an operator comes next and not another value. */
export function endsInValue(recent: string): boolean {
  return /(?:[\w$)\]\x80-\uffff]|\d\.|\+\+|--)$/.test(recent) && !KEYWORD.test(recent);
}

export function isInCode({ open }: ScriptState): boolean {
  return open === "" || open.endsWith("{");
}

export function isInString({ open }: ScriptState): boolean {
  return /["'`]$/.test(open);
}

const lexed: WeakMap<Run, readonly [from: ScriptState, to: ScriptState]> = new WeakMap();
const settled: WeakMap<ScriptState, ScriptState> = new WeakMap();

/** The state after a template's own code. The same states come back, so a long script is read once. */
export function afterRun(from: ScriptState, run: Run): ScriptState {
  const known = lexed.get(run);
  if (known?.[0] === from) return known[1];
  const to = advanceScript(from, run.plain);
  lexed.set(run, [from, to]);
  return to;
}

/** Any number stands for a value: a "/" after it is a division. */
export function afterValue(from: ScriptState): ScriptState {
  const to = settled.get(from) ?? advanceScript(from, "0");
  settled.set(from, to);
  return to;
}

/** A "/" is told from a regex by what precedes it. A wrong guess is harmless: values are inert in any literal too. */
export function advanceScript(from: ScriptState, code: string): ScriptState {
  let { open, parentheses, recent, previous } = from;
  for (const character of code) {
    const top = open.at(-1) ?? "{";
    const pair = previous + character;
    const before = open;
    if (top === "/" && (pair === "//" || pair === "/*")) open = open.slice(0, -1) + (pair === "//" ? "L" : "B");
    else if (top === "{") {
      const isComment = pair === "//" || pair === "/*";
      if (isComment) open += pair === "//" ? "L" : "B";
      else if (pair === "--" && recent.endsWith("<!-")) open += "H";
      else if ("\"'`{".includes(character)) open += character;
      else if (character === "}") open = open.slice(0, -1);
      else if (character === "/" && !endsInValue(recent) && !recent.endsWith("<")) open += "/";
      else if (character === "(") parentheses += /(?<![\w$.])(?:if|for|while)$/.test(recent) ? "C" : "(";
      if (isComment) recent = recent.slice(0, -1);
      else if (character === ")" && parentheses.endsWith("C")) recent = "else";
      else if (character > " " && !open.endsWith("/")) {
        const startsWord = previous <= " " && /[\w$]{2}/.test(recent.slice(-1) + character);
        recent = (recent + (startsWord ? " " : "") + character).slice(-12);
      }
      if (character === ")") parentheses = parentheses.slice(0, -1);
    } else if (top === "B") {
      if (pair === "*/") open = open.slice(0, -1);
    } else if (top === "L" || top === "H") {
      if (character !== "\n" && character !== "\r") continue;
      open = open.slice(0, -1);
      if (top === "H") recent = ";";
    } else if (previous === "\\") {
      // A backslash before CRLF escapes both.
      if (character !== "\r") previous = "";
      continue;
    } else if (character === (top === "[" ? "]" : top) || (character === "\n" && top !== "`")) {
      open = open.slice(0, -1);
      recent = "x";
    } else if ((top === "/" && character === "[") || (top === "`" && pair === "${")) open += character;
    previous = open.length < before.length || (open !== before && open.endsWith("B")) ? "" : character;
  }
  return { open, parentheses, recent, previous };
}
