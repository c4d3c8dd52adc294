// Only in what `typed-cgi serve` builds.
import { showErrorsInPages } from "../../exchange/error-reply.js";
import { describeError } from "../../exchange/log-text.js";
import { builtin } from "../../lazy/builtin.js";

const LINES_AROUND = 2;
const BREAKPOINTS_MS = 400;

/** Has a 500 show its error, with the line that threw. `root` is what the paths in a stack are relative to. */
export function showErrors(root: string): void {
  showErrorsInPages((error) => {
    const text = describeError(error);
    const frames = [...text.matchAll(/\n {4}at (?:.*? \()?(.+):(\d+):(\d+)\)?$/gm)];
    for (const [, path = "", line, column] of frames) {
      const lines = path.includes("node_modules") ? undefined : excerpt(root, path, Number(line), Number(column));
      const at = frames[0] && text.indexOf("\n    at ");
      if (lines) return `${text.slice(0, at)}\n\n${path}:${line}:${column}\n${lines}\n${text.slice(at)}`;
    }
    return text;
  });
}

function excerpt(root: string, path: string, line: number, column: number): string | undefined {
  const file = builtin("node:path").resolve(root, path);
  if (!/\.[cm]?[jt]sx?$/.test(file) || !builtin("node:fs").existsSync(file)) return undefined;
  const lines = builtin("node:fs").readFileSync(file, "utf8").split(/\r?\n/);
  const first = Math.max(line - LINES_AROUND, 1);
  const width = String(line + LINES_AROUND).length;
  const row = (mark: string, number: number | "", text: string): string =>
    `${mark} ${String(number).padStart(width)} | ${text}`.trimEnd();
  const rows = lines.slice(first - 1, line + LINES_AROUND).flatMap((text, index) => {
    if (first + index !== line) return row(" ", first + index, text);
    return [row(">", line, text), row(" ", "", `${text.slice(0, column - 1).replace(/[^\t]/g, " ")}^`)];
  });
  return rows.join("\n");
}

/** A debugger sets its breakpoints once it has read the source map, by when a short script would have ended. */
export function awaitBreakpoints(): Promise<void> {
  // Or Node would hold the response until the debugger let go.
  process.on("exit", () => builtin("node:inspector").close());
  return new Promise((resolve) => setTimeout(resolve, BREAKPOINTS_MS));
}
