/** Enough of JavaScript's lexical state to tell whether a value would land in code or inside a literal. */
export interface ScriptState {
  /** What is open, outermost first: a quote, "/" (regex), "[" (its class), "L" or "B" (line or block comment), "{". */
  readonly open: string;
  /** The last code, without spaces. */
  readonly recent: string;
  /** The last character, unless it was used up as an escape or as half of a mark. */
  readonly previous: string;
}

export const SCRIPT_START: ScriptState = { open: "", recent: "", previous: "" };

export function isInCode({ open }: ScriptState): boolean {
  return open === "" || open.endsWith("{");
}

/** A "/" is told from a regex by what precedes it. A wrong guess is harmless: values are inert in any literal too. */
export function advanceScript(from: ScriptState, code: string): ScriptState {
  let { open, recent, previous } = from;
  for (const character of code) {
    const top = open.at(-1) ?? "{";
    const pair = previous + character;
    const before = open;
    if (top === "/" && (pair === "//" || pair === "/*")) open = open.slice(0, -1) + (pair === "//" ? "L" : "B");
    else if (top === "{") {
      if (pair === "//" || pair === "/*") open += pair === "//" ? "L" : "B";
      else if ("\"'`{".includes(character)) open += character;
      else if (character === "}") open = open.slice(0, -1);
      else if (character === "/" && /(?:^|[(,=:[!&|?{};>]|return)$/.test(recent)) open += "/";
      if (character > " " && character !== "/") recent = (recent + character).slice(-6);
    } else if (top === "B") {
      if (pair === "*/") open = open.slice(0, -1);
    } else if (top === "L") {
      if (character === "\n") open = open.slice(0, -1);
    } else if (previous === "\\") {
      previous = "";
      continue;
    } else if (character === (top === "[" ? "]" : top) || (character === "\n" && top !== "`")) {
      open = open.slice(0, -1);
      recent = "x";
    } else if ((top === "/" && character === "[") || (top === "`" && pair === "${")) open += character;
    previous = open.length < before.length || (open !== before && open.endsWith("B")) ? "" : character;
  }
  return { open, recent, previous };
}
