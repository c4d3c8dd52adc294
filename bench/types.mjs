import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { ROOT, writeFiles } from "../test/support/processes.mjs";
import { interleave, median, printTable, printTarget, spread } from "./report.mjs";

const ROUNDS = 7;
const RESOURCES = 50;
const each = (write) => Array.from({ length: RESOURCES }, (_, index) => write(index)).join("\n");

/** Each resource has schemas of its own and four routes. The client calls every route, and uses what it gets. */
const SCHEMAS = `import * as z from "zod";
  const Id = z.object({ id: z.string() });
  ${each(
    (n) => `const New${n} = z.object({ name${n}: z.string(), tags: z.array(z.string()) });
    const Item${n} = z.object({ id: z.string(), name${n}: z.string(), tags: z.array(z.string()), at: z.date() });
    const Filter${n} = z.object({ q${n}: z.string().optional() });
    declare const item${n}: z.infer<typeof Item${n}>;`,
  )}`;

const OURS = {
  "app.ts": `import { endpoint, router } from "typed-cgi"; ${SCHEMAS}
    export const app = router({ ${each(
      (
        n,
      ) => `"GET /r${n}": endpoint({ query: Filter${n}, reply: z.array(Item${n}) }, (_, { query }) => (query.q${n} ? [item${n}] : [])),
      "POST /r${n}": endpoint({ body: New${n}, reply: Item${n} }, (_, { body }) => ({ ...item${n}, ...body })),
      "GET /r${n}/:id": endpoint({ path: Id, reply: Item${n} }, (_, { path }) => ({ ...item${n}, id: path.id })),
      "PUT /r${n}/:id": endpoint({ path: Id, body: New${n}, reply: Item${n} }, (_, { path, body }) => ({ ...item${n}, ...path, ...body })),`,
    )} });`,
  "client.ts": `import { client } from "typed-cgi/client"; import type { app } from "./app.js";
    const api = client<typeof app>("/");
    ${each(
      (n) => `(await api("GET /r${n}", { query: { q${n}: "" } }))[0].name${n} satisfies string;
      (await api("POST /r${n}", { body: { name${n}: "", tags: [] } })).at satisfies string;
      (await api("GET /r${n}/:id", { path: { id: "" } })).at satisfies string;
      (await api("PUT /r${n}/:id", { path: { id: "" }, body: { name${n}: "", tags: [] } })).at satisfies string;`,
    )}`,
};

const HONO = {
  "app.ts": `import { Hono } from "hono"; import { zValidator } from "@hono/zod-validator"; ${SCHEMAS}
    export const app = new Hono() ${each(
      (
        n,
      ) => `.get("/r${n}", zValidator("query", Filter${n}), (c) => c.json(c.req.valid("query").q${n} ? [item${n}] : [], 200))
      .post("/r${n}", zValidator("json", New${n}), (c) => c.json({ ...item${n}, ...c.req.valid("json") }, 200))
      .get("/r${n}/:id", zValidator("param", Id), (c) => c.json({ ...item${n}, id: c.req.valid("param").id }, 200))
      .put("/r${n}/:id", zValidator("param", Id), zValidator("json", New${n}), (c) => c.json({ ...item${n}, ...c.req.valid("param"), ...c.req.valid("json") }, 200))`,
    )};`,
  "client.ts": `import { hc, parseResponse } from "hono/client"; import type { app } from "./app.js";
    const api = hc<typeof app>("/");
    ${each(
      (n) => `(await parseResponse(api.r${n}.$get({ query: { q${n}: "" } })))[0].name${n} satisfies string;
      (await parseResponse(api.r${n}.$post({ json: { name${n}: "", tags: [] } }))).at satisfies string;
      (await parseResponse(api.r${n}[":id"].$get({ param: { id: "" } }))).at satisfies string;
      (await parseResponse(api.r${n}[":id"].$put({ param: { id: "" }, json: { name${n}: "", tags: [] } }))).at satisfies string;`,
    )}`,
};

/** `tsc` on an app of 200 routes with its client. */
export async function types() {
  const compilerOptions = { strict: true, noEmit: true, skipLibCheck: true, module: "nodenext", types: ["node"] };
  const pair = Object.entries({ "typed-cgi": OURS, "Hono with `hc`": HONO }).map(([name, files], index) => {
    // Inside the repository, where the packages resolve.
    const cwd = join(ROOT, ".cache/bench-types", String(index));
    rmSync(cwd, { recursive: true, force: true });
    writeFiles(cwd, { ...files, "tsconfig.json": JSON.stringify({ compilerOptions }) });
    return { name, cwd };
  });
  await interleave(pair, ROUNDS, (item) => {
    const start = performance.now();
    const { status, stdout } = spawnSync(join(ROOT, "node_modules/.bin/tsc"), ["--extendedDiagnostics"], {
      cwd: item.cwd,
      encoding: "utf8",
    });
    assert.equal(status, 0, stdout.slice(0, 2000));
    item.instantiations = /Instantiations:\s+(\d+)/.exec(stdout)[1];
    return (performance.now() - start) / 1000;
  });
  printTable(
    `\`tsc\` on ${RESOURCES * 4} routes and a client that calls each (${ROUNDS} rounds)`,
    ["App", "Seconds", "Instantiations"],
    pair.map(({ name, samples, instantiations }) => [name, spread(samples, 2), instantiations]),
  );
  printTarget("tsc, × Hono,", median(pair[0].samples) / median(pair[1].samples), "at most", 1);
}
