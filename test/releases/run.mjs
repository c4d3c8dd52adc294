// Runs the corpus against one version of the library, so that a release and today's build are asked the same things.
import { readdirSync } from "node:fs";

const ENTRIES = ["typed-cgi", "typed-cgi/auth", "typed-cgi/testing"];
export const TOPICS = readdirSync(new URL("programs", import.meta.url)).map((name) => name.replace(".mjs", ""));

/** Every export of the library that `load` imports. */
export async function libraryFrom(load) {
  return Object.assign({}, ...(await Promise.all(ENTRIES.map((entry) => load(entry)))));
}

/** Each program's result as text, or `null` if it uses an export that this version lacks. */
export async function resultsOf(topic, library) {
  const { default: programs } = await import(`./programs/${topic}.mjs`);
  const results = {};
  for (const [name, program] of programs) {
    if (name in results) throw new Error(`Two programs are called: ${name}`);
    let isLacking = false;
    const watched = new Proxy(library, {
      get(target, key) {
        isLacking ||= !(key in target);
        return target[key];
      },
    });
    // The wording of an error for the author may improve, so only its kind counts.
    const result = await (async () => textOf(await program(watched)))().catch(({ name }) => `throws ${name}`);
    results[name] = isLacking ? null : result;
  }
  return results;
}

/** The headers that every response has are left to one program, so that the others stay short. */
const USUAL = /^(?:content-length: |x-content-type-options: nosniff$|content-type: text\/plain; charset=utf-8$)/;

function textOf(result) {
  if (typeof result !== "object" || !("stderr" in result)) return String(result);
  if (result.status === 500) return "500";
  const headers = [...result.headers].map((pair) => pair.join(": ")).filter((line) => !USUAL.test(line));
  return [result.status, ...headers, result.text().trim()].join(" | ").replace(/\n+/g, " / ");
}
