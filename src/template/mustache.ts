import type { TemplateSpans } from "mustache";
import loadMustache from "../lazy/mustache.cjs";
import type { TextWriter } from "./text-writers.js";

export interface MustacheJob {
  source: string;
  partials: Readonly<Record<string, string>>;
  strict: boolean;
}

type Context = InstanceType<ReturnType<typeof loadMustache>["Context"]>;
type Token = TemplateSpans[number];

/** Parsed templates, by source. One cache for each `template()` call lets them be collected together. */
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
    render(isIndented ? parser.indentPartial(source, indentation, false) : source, context);
  };

  const renderTokens = (tokens: Token[], context: Context): void => {
    for (const token of tokens) {
      const [kind, name] = token;
      if (kind === "text") output.markup(name);
      else if (kind === "name") output.value(lookUp(context, name));
      else if (kind === "&") output.markup(String(lookUp(context, name) ?? ""));
      else if (kind === "#" || kind === "^") renderSection(token, context);
      else if (kind === ">") renderPartial(token, context);
    }
  };

  const render = (source: string, context: Context): void => {
    const tokens = cache.get(source) ?? (parser.parse(source) as Token[]);
    cache.set(source, tokens);
    renderTokens(tokens, context);
  };

  render(job.source, new mustache.Context(data ?? {}));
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
