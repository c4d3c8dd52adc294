import { builtin } from "../lazy/builtin.js";
import { jsonFaultPosition } from "../params/json-fault.js";
import { isPlainObject } from "../params/schema/layers.js";
import { byteOrderMark, decodeText } from "../text/charsets.js";
import { DotenvFault, parseDotenv } from "./dotenv.js";
import { assertMergeable, ConfigError, type Layer } from "./layer.js";

const parsed: Map<string, { bytes: Buffer; layer: Layer }> = /* @__PURE__ */ new Map();

/** What a file says at this moment, or `undefined` if there is none. Its bytes are compared, as its times can lie. */
export function fileLayer(path: string): Layer | undefined {
  const bytes = contentOf(path);
  if (bytes === undefined) return undefined;
  const known = parsed.get(path);
  if (known?.bytes.equals(bytes)) return known.layer;
  const text = textOf(bytes, path);
  const layer = /\.json$/i.test(path) ? jsonLayer(text, path) : dotenvLayer(text, path);
  parsed.set(path, { bytes, layer });
  return layer;
}

function contentOf(path: string): Buffer | undefined {
  try {
    return builtin("node:fs").readFileSync(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENOTDIR") return undefined;
    const advice = code === "EACCES" ? ` The script runs as user ${process.geteuid?.()}.` : "";
    throw new ConfigError(`${path} cannot be read (${code}).${advice}`, { cause: error });
  }
}

function textOf(bytes: Buffer, path: string): string {
  try {
    return decodeText(bytes, "utf-8", path);
  } catch {
    const marked = byteOrderMark(bytes)?.[0] ?? "utf-8";
    let fault = `${path} is in ${marked.toUpperCase()} that cannot be read`;
    if (marked === "utf-8" && bytes.includes(0)) fault = `${path} looks like UTF-16 without a byte-order mark`;
    else if (marked === "utf-8") {
      const text = bytes.toString();
      fault = `${path}, line ${lineAt(text, text.indexOf("\ufffd"))}, is not valid UTF-8`;
    }
    throw new ConfigError(`${fault}. Save it as UTF-8.`);
  }
}

function dotenvLayer(text: string, path: string): Layer {
  try {
    return { source: path, texts: parseDotenv(text) };
  } catch (error) {
    throw error instanceof DotenvFault ? new ConfigError(`${path}, line ${error.line}: ${error.message}`) : error;
  }
}

function jsonLayer(text: string, path: string): Layer {
  let values: unknown;
  try {
    values = JSON.parse(text, (key, value: unknown) => {
      assertMergeable(key, path);
      return value;
    });
  } catch (error) {
    // V8's own message quotes the text.
    throw error instanceof SyntaxError ? new ConfigError(jsonFault(text, path)) : error;
  }
  if (!isPlainObject(values)) throw new ConfigError(`${path} must hold a JSON object.`);
  return { source: path, values };
}

function jsonFault(text: string, path: string): string {
  const position = jsonFaultPosition(text);
  const [before, after] = [text.slice(0, position).trimEnd(), text.slice(position)];
  let cause = "";
  if (after === "") cause = before === "" ? ": it is empty" : ": it ends early";
  else if (/^(?:\/[/*]|#)/.test(after)) cause = ": JSON has no comments";
  else if (/^[\]}]/.test(after) && before.endsWith(",")) cause = ": a comma comes before the closing bracket";
  else if (/^['‘’“”„]/.test(after)) cause = ": JSON needs straight double quotes";
  else if (after.startsWith("\\")) cause = ": a backslash must be doubled";
  return `${path}, line ${lineAt(text, position)}, is not valid JSON${cause}.`;
}

function lineAt(text: string, position: number): number {
  return text.slice(0, position).split(/\r\n|[\r\n]/).length;
}
