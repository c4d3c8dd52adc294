import { html, template } from "typed-cgi";

const HOLE = /\{\{v\}\}/g;

/** The tag, called as if its source had `${...}` at each {{v}}. The last value fills any that remain. */
export function tagged(source: string, ...values: unknown[]) {
  const strings = source.split(HOLE);
  const filled = strings.slice(1).map((_, index) => values[Math.min(index, values.length - 1)]);
  return html(Object.assign(strings, { raw: strings }), ...filled);
}

export function mustached(source: string, ...values: unknown[]) {
  let count = 0;
  const numbered = source.replace(HOLE, () => `{{v${Math.min(count++, values.length - 1)}}}`);
  return template(numbered)(Object.fromEntries(values.map((value, index) => [`v${index}`, value])));
}

export const RENDERERS = [
  ["the html tag", tagged],
  ["an HTML template", mustached],
] as const;
