import { type Handler, readTemplate, template } from "typed-cgi";
import * as z from "zod";

const Input = z.object({ name: z.string().max(100).default("world") });

const page = template<{ name: string }>(readTemplate("./greet.html", import.meta.url), { strict: true });

// The handler lives apart from run(), so that a test can import it.
export const greet: Handler = async (request) => page(await request.params(Input));
