/** One `NAME=value` of a .env file. */
export interface Assignment {
  name: string;
  value: string;
  line: number;
}

/** Its message never quotes the file. */
export class DotenvFault extends Error {
  constructor(
    readonly line: number,
    message: string,
  ) {
    super(message);
  }
}

const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", '"': '"', "\\": "\\", $: "$" };
const USE_SINGLE_QUOTES = "To keep it as it is, put the value in 'single quotes'.";

/**
 * Reads the syntax that shells, Docker Compose and the dotenv packages share, and refuses what could mean two things.
 * Node's `parseEnv` refuses nothing: it cuts `pa#ss` short, and joins a line without "=" to the next name.
 */
export function parseDotenv(source: string): Assignment[] {
  const lines = source.split(/\r\n|[\r\n]/);
  const assignments: Assignment[] = [];
  const names = new Set<string>();
  for (let index = 0; index < lines.length; index++) {
    const line = index + 1;
    const text = (lines[index] as string).trimStart();
    if (text === "" || text.startsWith("#")) continue;
    const [head, name] = /^(?:export\s+)?([A-Za-z_][\w.[\]-]*)\s*=/.exec(text) ?? [];
    if (head === undefined || name === undefined) throw new DotenvFault(line, "Expected NAME=value or a # comment.");
    const refuse = (fault: string): never => {
      throw new DotenvFault(line, `The value of ${name} ${fault}`);
    };
    const rest = text.slice(head.length);
    const quote = /^\s*(["'`])/.exec(rest)?.[1];
    let value: string;
    if (quote === undefined) value = bareValue(rest, refuse);
    else {
      const pieces: string[] = [];
      let piece = rest.trimStart().slice(1);
      let end = closingQuote(piece, quote);
      for (; end < 0; end = closingQuote(piece, quote)) {
        pieces.push(piece);
        piece = lines[++index] ?? refuse("has no closing quote.");
      }
      if (!/^\s*(?:#|$)/.test(piece.slice(end + 1))) {
        refuse(`goes on after its closing quote${pieces.length > 0 ? `, which is on line ${index + 1}` : ""}.`);
      }
      value = [...pieces, piece.slice(0, end)].join("\n");
    }
    if (/[\0-\x08\v-\x1f]/.test(value)) refuse("has a control character.");
    if ((quote ?? '"') === '"' && asksForExpansion(value, names))
      refuse(`has a $ that a shell would expand, and nothing is expanded here. ${USE_SINGLE_QUOTES}`);
    assignments.push({ name, value: quote === '"' ? unescaped(value, refuse) : value, line });
    names.add(name);
  }
  return assignments;
}

function bareValue(rest: string, refuse: (fault: string) => never): string {
  if (/^\s+#\S/.test(rest)) refuse("may be a comment or text that starts with #. Put it in quotes.");
  // As in a shell, only a # after a space starts a comment.
  const comment = rest.search(/\s#/);
  const value = (comment < 0 ? rest : rest.slice(0, comment)).trim();
  if (/^[‘’‚“”„]/.test(value)) refuse("starts with a curly quote. Use straight quotes.");
  return value;
}

function closingQuote(text: string, quote: string): number {
  for (let at = 0; at < text.length; at++) {
    if (text[at] === quote) return at;
    if (text[at] === "\\" && quote === '"') at++;
  }
  return -1;
}

/** A lone $ in a password or a bcrypt hash is only text. */
function asksForExpansion(value: string, names: ReadonlySet<string>): boolean {
  if (/^\$[A-Z_]+(?:[/:]|$)/.test(value)) return true;
  return [...value.matchAll(/\\\$|\$(?:([{(])|(\w+))/g)].some(
    ([, bracket, name = ""]) => bracket !== undefined || names.has(name),
  );
}

function unescaped(value: string, refuse: (fault: string) => never): string {
  const marks = [...value.matchAll(/\\(.)/gs)].map(([, mark]) => mark as string);
  const known = marks.filter((mark) => mark in ESCAPES);
  const isWindowsPath = /^[A-Za-z]:\\[^\\]/.test(value);
  if (known.length > 0 && (known.length < marks.length || isWindowsPath))
    refuse(`has a backslash that may or may not be an escape. ${USE_SINGLE_QUOTES}`);
  return value.replace(/\\(.)/gs, (whole, mark: string) => ESCAPES[mark] ?? whole);
}
