import { parseFragment } from "parse5";
import { formState, html } from "typed-cgi";
import { invoke } from "typed-cgi/testing";

/** The form for a body or a whole fixture, and what was logged. */
export async function logged(schema, input?, options?) {
  let form;
  const fixture = typeof input === "string" ? { form: new URLSearchParams(input) } : input;
  const { stderr, status } = await invoke(async (request) => {
    form = await formState(request, schema, options);
    return "";
  }, fixture);
  return { form, stderr, status };
}

export async function stateOf(schema, input?, options?) {
  const { form, stderr } = await logged(schema, input, options);
  if (stderr !== "") throw new Error(stderr);
  return form;
}

export function attributesOf(markup) {
  const [element] = parseFragment(String(markup)).childNodes;
  return Object.fromEntries(element.attrs.map(({ name, value }) => [name, value]));
}

export const input = ({ attributes }) => attributesOf(html`<input ${attributes}>`);
