import { html, run } from "typed-cgi";
import * as z from "zod";

const Input = z.object({ name: z.string(), age: z.int() });

run(async (request) => {
  const { name, age } = await request.params(Input);
  return html`<h1>Hello, ${name}</h1><p>${age}</p>`;
});
