import type { TemplateSpans } from "mustache";
import loadMustache from "../lazy/mustache.cjs";
import { Piece } from "./piece.js";
import type { TextWriter } from "./text-writers.js";

export interface MustacheJob {
  source: string;
  partials: Readonly<Record<string, string>>;
  strict: boolean;
}

type Context = InstanceType<ReturnType<typeof loadMustache>["Context"]>;
/** A text token carries its markup, in pieces. */
type Token = TemplateSpans[number] & { pieces?: Piece[] };

/** Parsed templates, by indentation and name. One cache for each `template()` call lets them be collected together. */
export type TokenCache = Map<string, Token[]>;

/**
 * Renders into `output`. The package parses, and resolves names; its own renderer joins strings, which would hide
 * from `output` where each value lands.
 */
export function renderMustache(job: MustacheJob, data: unknown, output: TextWriter, cache: TokenCache): void {
  const mustache = loadMustache();
  const parser = new mustache.Writer();

  const lookUp = (context: Context, name: string): unknown => {
    const value = resolve(context, name);
    if (job.strict && value === undefined && !isDeclared(context, name)) {
      throw new ReferenceError(`The template uses {{${name}}}, which its data does not have.`);
    }
    return value;
  };

  const renderSection = (token: Token, context: Context): void => {
    const value = lookUp(context, token[1]);
    if (typeof value === "function") {
      throw new TypeError(`{{#${token[1]}}} is a lambda, whose output cannot be escaped. Compute it in the data.`);
    }
    const items: unknown[] = Array.isArray(value) ? value : value ? [value] : [];
    const inner = token[4] as Token[];
    if (token[0] === "^") {
      if (items.length === 0) renderTokens(inner, context);
    } else if (value === true) renderTokens(inner, context);
    // The package cannot look a name up in null.
    else for (const item of items) renderTokens(inner, context.push(item ?? ""));
  };

  const renderPartial = (token: Token, context: Context): void => {
    const source = Object.hasOwn(job.partials, token[1]) ? job.partials[token[1]] : undefined;
    if (source === undefined) {
      if (job.strict) throw new ReferenceError(`The template uses {{>${token[1]}}}, which is not among its partials.`);
      return;
    }
    const [, , , , indentation, tagIndex, lineHasText] = token as unknown as [0, 0, 0, 0, string, number, boolean];
    const isIndented = tagIndex === 0 && indentation !== "" && !lineHasText;
    render(`>${token[1]}`, source, isIndented ? indentation : "", context);
  };

  const renderTokens = (tokens: Token[], context: Context): void => {
    for (const token of tokens) {
      const [kind, name] = token;
      if (kind === "text") for (const piece of token.pieces ?? []) output.markup(piece.text, piece);
      else if (kind === "name") output.value(lookUp(context, name));
      else if (kind === "&") output.markup(String(lookUp(context, name) ?? ""));
      else if (kind === "#" || kind === "^") renderSection(token, context);
      else if (kind === ">") renderPartial(token, context);
    }
  };

  const render = (name: string, source: string, indentation: string, context: Context): void => {
    let tokens = cache.get(indentation + name);
    if (tokens === undefined) {
      const indented = indentation === "" ? source : parser.indentPartial(source, indentation, false);
      tokens = parser.parse(indented) as Token[];
      addPieces(tokens, indented, indentation);
      cache.set(indentation + name, tokens);
    }
    renderTokens(tokens, context);
  };

  render("", job.source, "", new mustache.Context(data ?? {}));
}

/** Sets a partial's indentation apart from its own text, so that it can be left out where spaces matter. */
function addPieces(tokens: Token[], source: string, indentation: string): void {
  for (const token of tokens) {
    const [kind, text, start] = token;
    if (kind === "#" || kind === "^") addPieces(token[4] as Token[], source, indentation);
    if (kind !== "text") continue;
    token.pieces = (indentation === "" ? [text] : text.split(/(?<=\n)/)).flatMap((line, index) => {
      const startsLine = index > 0 || start === 0 || source[start - 1] === "\n";
      if (indentation === "" || !startsLine || !line.startsWith(indentation)) return new Piece(line);
      return [new Piece(indentation, true), new Piece(line.slice(indentation.length))];
    });
  }
}

/** Only the first key of a dotted name is sought in outer sections. The package would try the whole name in each. */
function resolve(context: Context, name: string): unknown {
  if (name.indexOf(".") <= 0) return context.lookup(name);
  const [first = "", ...rest] = name.split(".");
  return rest.reduce((holder: unknown, key) => {
    const value = (holder as Record<string, unknown> | null | undefined)?.[key];
    return typeof value === "function" ? value.call(holder) : value;
  }, context.lookup(first));
}

/** Whether the data has the name, although with no value. An optional field is not a typing mistake. */
function isDeclared(context: Context | undefined, name: string): boolean {
  if (context === undefined) return false;
  let holder: unknown = context.view;
  const found = name.split(".").every((key, depth) => {
    if (depth > 0 && (holder === undefined || holder === null)) return true;
    const object = Object(holder) as Record<string, unknown>;
    holder = object[key];
    return key in object;
  });
  return found || isDeclared(context.parent, name);
}
