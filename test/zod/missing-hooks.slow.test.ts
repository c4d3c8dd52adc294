import { join } from "node:path";
import { buildSync } from "esbuild";
import { formState, html } from "typed-cgi";
import { expect, test } from "vitest";
import * as real from "zod";
import { FORM, typed } from "../support/bodies.js";
import { inspect } from "../support/inspect.js";
import { ROOT, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const folder = scratch();
const stdin = { contents: 'export * from "zod";', resolveDir: ROOT };
const [{ text: source }] = buildSync({ stdin, bundle: true, format: "cjs", write: false }).outputFiles;

/** What a later zod might do: each is the real one, with a private part renamed or cut off throughout. */
const CHANGES = {
  run: [/(?<=_zod\.)run\b/g, "go"],
  parse: [/(?<=_zod\.)parse\b/g, "read"],
  constr: [/\bconstr\b/g, "maker"],
  check: [/(?<=_zod\)?\.|\(_\w+\.)check\b/g, "test"],
  optin: [/\boptin\b/g, "mayLack"],
  values: [/(?<=(?:zod|field)\??\.)values\b|(?<=Internal\(inst, ")values(?=")/g, "members"],
  pattern: [/(?<=zod\??\.)pattern\b|(?<=Internal\(inst, ")pattern(?=")/g, "regex"],
  innerType: [/(?<=zod\.)innerType\b|(?<=(?:inst|_zod), ")innerType(?=")/g, "made"],
  context: [/\.\.\._ctx, /g, ""],
};

const many = (item) => Array.from({ length: 600 }, () => item);

function cases(z) {
  const Row = z.object({ id: z.int(), mail: z.email().optional() });
  const Tree = z.lazy(() => z.object({ n: z.number(), next: Tree.optional() }));
  const box = z.boolean().default(false);
  const form = (schema, text) => [z.object({ a: schema }), typed(FORM, text)];
  return [
    [z.array(Row), { json: many({ id: 1 }) }],
    [z.array(Row), { json: [...many({ id: 1 }), { id: "2" }, { id: 3, mail: "x" }] }],
    [z.array(Row.refine(async ({ id }) => id < 2)), { json: [...many({ id: 1 }), { id: 2 }] }],
    [z.array(Tree), { json: [...many({ n: 1, next: { n: 2 } }), { n: 1, next: {} }] }],
    form(z.array(Row), "a[][id]=1&a[][mail]=&".repeat(600)),
    form(Tree, "a.n=1&a.next.n=2"),
    form(z.url().optional(), "a="),
    form(z.string().regex(/^\d*$/), "a="),
    form(z.templateLiteral([z.int(), "px"]).optional(), "a="),
    form(z.object({ mail: box }), "b=1"),
    form(z.record(z.enum(["mail"]), box), "b=1"),
    form(z.coerce.number(), "a=0x10"),
    form(z.coerce.boolean(), "a=false"),
    form(z.preprocess(Number, z.int().max(5)), "a=5"),
    form(z.preprocess(Number, z.int().max(5)), "a=6"),
    form(
      z.discriminatedUnion("by", [Row.extend({ by: z.literal(1) }), z.object({ by: z.literal(2) })]),
      "a.by=1&a.id=2",
    ),
  ];
}

function outcomes(z) {
  const outcome = async ([schema, fixture]) => [
    await inspect(fixture, (request) => request.params(schema)).catch((error) => error.issues ?? Promise.reject(error)),
    fixture.json ??
      (await inspect(fixture, async (request) => {
        const form = await formState(request, schema);
        return [form.data, form.issues, String(html`<input ${form.field("a").attributes}>`)];
      })),
  ];
  return Promise.all(cases(z).map(outcome));
}

test.each(Object.entries(CHANGES))(
  "a zod without %s gives the same data and issues",
  async (name, [pattern, replacement]) => {
    const changed = source.replace(pattern, replacement);
    expect(changed === source).toBe(false);
    writeFiles(folder, { [`${name}.cjs`]: changed });
    const z = process.getBuiltinModule("node:module").createRequire(import.meta.url)(join(folder, `${name}.cjs`));
    expect(await outcomes(z)).toEqual(await outcomes(real));
  },
);
