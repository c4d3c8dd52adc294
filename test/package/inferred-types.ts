// Compiled, never run: see types.test.ts.
import {
  type CgiRequest,
  type CgiResponse,
  compress,
  config,
  cors,
  formState,
  type Html,
  negotiate,
  router,
  task,
  template,
  type Upload,
} from "typed-cgi";
import { basicAuth, bearerAuth, htpasswd, jwtAuth, sameOrigin, sessions } from "typed-cgi/auth";
import * as v from "valibot";
import { expectTypeOf } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";

declare const request: CgiRequest;

const Input = z.object({
  name: z.string().default("a"),
  age: z.number().optional(),
  at: z.date(),
  photos: z.array(z.file()),
});
const input = await request.params(Input, { defaults: { age: 1 } });
expectTypeOf(input).toEqualTypeOf<{ name: string; age?: number | undefined; at: Date; photos: Upload[] }>();
// @ts-expect-error A default has the type of its field.
await request.params(Input, { defaults: { age: "1" } });
expectTypeOf(request.query.parse(mini.object({ on: mini.boolean() }))).toEqualTypeOf<{ on: boolean }>();
expectTypeOf(await request.json(v.object({ id: v.string() }))).toEqualTypeOf<{ id: string }>();
expectTypeOf(await request.json()).toBeUnknown();
expectTypeOf(request.query.get("a")).toEqualTypeOf<string | undefined>();
expectTypeOf(request.env.server_port).toEqualTypeOf<number | undefined>();

interface Tree {
  name: string;
  children: Tree[];
}
declare const TreeSchema: z.ZodType<Tree>;
expectTypeOf(await request.params(TreeSchema)).toEqualTypeOf<Tree>();

const parsed = request.query.safeParse(z.object({ id: z.number() }));
if (parsed.success) expectTypeOf(parsed.data).toEqualTypeOf<{ id: number }>();
else expectTypeOf(parsed.issues).toEqualTypeOf<{ path: string; message: string }[]>();

router({
  "GET /shops/:shop/items/:id": (_request, params) => {
    expectTypeOf(params).toEqualTypeOf<{ shop: string; id: string }>();
    return "";
  },
  "/files/*rest": cors(
    compress(
      sameOrigin((_request, params) => {
        expectTypeOf(params).toEqualTypeOf<{ rest: string }>();
        return "";
      }),
    ),
  ),
  // @ts-expect-error The pattern has no such parameter.
  "GET /plain": (_request, { id }) => id,
});

expectTypeOf(negotiate(request, ["html", "json"])).toEqualTypeOf<"html" | "json">();
expectTypeOf(template<{ a: number }>("")).toEqualTypeOf<(data: { a: number }) => Html>();
expectTypeOf(template<{ a: number }>("", { type: "csv" })).toEqualTypeOf<(data: { a: number }) => CgiResponse>();

const realm = "r";
expectTypeOf(await basicAuth(request, { realm, users: {} })).toEqualTypeOf<{ user: string }>();
expectTypeOf(await basicAuth(request, { realm, verify: htpasswd("") })).toEqualTypeOf<{ user: string }>();
expectTypeOf(await basicAuth(request, { realm, verify: async (user) => (user ? { id: 1 } : null) })).toEqualTypeOf<{
  id: number;
}>();
expectTypeOf(await bearerAuth(request, { tokens: [] })).toEqualTypeOf<{ token: string }>();
const User = z.object({ sub: z.string() });
expectTypeOf(await jwtAuth(request, { key: "", algorithms: ["HS256"], claims: User })).toEqualTypeOf<{ sub: string }>();
expectTypeOf(await sessions({ secrets: [], schema: User }).read(request)).toEqualTypeOf<{ sub: string } | undefined>();

const settings = config(z.object({ URL: z.url(), SIZE: z.int().default(1) }), { defaults: { SIZE: 2 } });
expectTypeOf(settings.read(request)).toEqualTypeOf<{ URL: string; SIZE: number }>();
expectTypeOf(settings.read(process)).toEqualTypeOf<{ URL: string; SIZE: number }>();
// @ts-expect-error A default has the type of its key.
config(z.object({ SIZE: z.int() }), { defaults: { SIZE: "2" } });

const sweep = task("sweep", () => {});
const mail = task("mail", (_data: { to: string }, context) => settings.read(context) && sweep.start(context));
await mail.start(request, { to: "a" });
// @ts-expect-error The data has the type that the task takes.
await mail.start(request, { to: 1 });

const Order = z.object({
  to: z.object({ city: z.string() }).optional(),
  rows: z.array(z.object({ qty: z.int() })),
  when: z.date(),
  scan: z.file(),
});
const form = await formState(request, Order, { defaults: { to: { city: "Köln" } }, secret: ["to.city"] });
expectTypeOf(form.data?.rows).toEqualTypeOf<{ qty: number }[] | undefined>();
expectTypeOf(form.field)
  .parameter(0)
  .toEqualTypeOf<"to" | "to.city" | "rows" | `rows.${number}` | `rows.${number}.qty` | "when" | "scan">();
// @ts-expect-error The schema has no such field.
form.withError("to.town", "");
