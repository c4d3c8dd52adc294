#!/usr/bin/env -S node --
// Typed parameters into HTML. Try ?name=Ada&age=36, and then age=old.
import { html, run } from "typed-cgi";
import * as z from "zod";

const Input = z.object({ name: z.string().default("world"), age: z.number().int().optional() });

run(async (request) => {
  const { name, age } = await request.params(Input);
  return html`<h1>Hello, ${name}</h1><p>${age} from ${request.env.remote_addr}</p>`;
});
