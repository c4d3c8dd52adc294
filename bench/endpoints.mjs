import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { build as bundle } from "esbuild";
import { build, PATH, ROOT, writeFiles } from "../test/support/processes.mjs";
import { interleave, median, printTable, printTarget, spread, subject, timeProcess } from "./report.mjs";
import { variablesOf } from "./requests.mjs";

const ROUNDS = { warm: 61, cold: 100 };
const CALLS = 1000;
const BODY = '{"name":"Pen","tags":["blue","fine"]}';
const ANSWER = '{"id":7,"name":"Pen","tags":["blue","fine"],"notify":true,"at":"1970-01-01T00:00:00.000Z"}';
const VARIABLES = variablesOf({
  path: "/items/7",
  query: "notify=1",
  body: BODY,
  headers: { "Content-Type": "application/json" },
});
const WAYS = {
  unchecked: "By hand, with the input validated",
  checked: "By hand, with the reply validated too",
  declared: "`endpoint`",
};

const appSource = (way, more = "") =>
  `import { openapi, router, run } from "typed-cgi";
  import { ${way} } from ${JSON.stringify(subject("items.mjs"))};
  const app = router({ "POST /items/:id": ${way}(), ${more} });\n`;

/** The same route by hand and as an endpoint, in a warm process and in one process for each request. */
export async function endpoints(folder) {
  // Inside the repository, where the packages resolve.
  const sources = join(ROOT, ".cache/bench-endpoints");
  rmSync(sources, { recursive: true, force: true });
  const rows = Object.entries(WAYS).map(([way, name]) => ({ way, name, source: appSource(way) }));
  const described = appSource("declared", '"GET /openapi.json": openapi({ title: "Items", version: "1" })');
  rows.push({ way: "described", name: "`endpoint`, beside a route for `openapi`", source: described });

  const warm = await Promise.all(rows.map(async (row) => ({ serve: await exchangeFor(row, sources) })));
  await interleave(warm, 10, timeWarm);
  await interleave(warm, ROUNDS.warm, timeWarm);

  writeFiles(sources, Object.fromEntries(rows.map(({ way, source }) => [`${way}.mjs`, `${source}run(app);`])));
  await build(
    rows.map(({ way }) => join(sources, `${way}.mjs`)),
    folder,
    "--node",
    process.execPath,
  );
  const cold = rows.map(({ way }) => ({ script: join(folder, `${way}.cgi`), folder }));
  await interleave(cold, 3, timeCold);
  await interleave(cold, ROUNDS.cold, timeCold);

  const ratio = (list, index, base) => median(list[index].samples) / median(list[base].samples);
  const cells = (list, index) => [spread(list[index].samples, 1), ratio(list, index, 0).toFixed(2)];
  printTable(
    `A JSON POST with a path and a query (${ROUNDS.warm} rounds warm, ${ROUNDS.cold} cold)`,
    ["Handler", "Warm: µs", "× the first", "Cold: ms", "× the first"],
    rows.map(({ name }, index) => [name, ...cells(warm, index), ...cells(cold, index)]),
  );
  for (const [mode, list] of Object.entries({ warm, cold })) {
    printTarget(`endpoint, ${mode}, × by hand,`, ratio(list, 2, 0), "at most", 1.1);
    printTarget(`endpoint, ${mode}, × by hand with the reply validated,`, ratio(list, 2, 1), "at most", 1.1);
  }
  printTarget("another route beside openapi, cold, × without it,", ratio(cold, 3, 2), "at most", 1.02);
}

/** The app behind the exchange alone, since a socket or `invoke` would add a cost that hides the difference. */
async function exchangeFor({ way, source }, resolveDir) {
  const outfile = join(resolveDir, `warm-${way}.mjs`);
  const contents = `${source}
    import { CgiEnv } from "./dist/modules/env/cgi-env.js";
    import { Exchange } from "./dist/modules/exchange/exchange.js";
    import { settingsFrom } from "./dist/modules/exchange/options.js";
    const settings = settingsFrom(undefined);
    export const serve = (variables, body) => new Promise((resolve) => {
      let output = "";
      const write = (chunk) => { output += chunk; };
      const channel = { env: new CgiEnv(variables), read: () => body, write, log: console.error, close: () => resolve(output) };
      new Exchange(channel, settings).start(app);
    });`;
  const conditions = ["module"];
  await bundle({
    stdin: { contents, resolveDir: ROOT },
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    conditions,
  });
  return (await import(outfile)).serve;
}

/** Microseconds of this process's time for one request. */
async function timeWarm({ serve }) {
  const body = Buffer.from(BODY);
  const start = process.cpuUsage();
  let output;
  for (let call = 0; call < CALLS; call++) output = await serve(VARIABLES, body);
  const { user, system } = process.cpuUsage(start);
  assert.equal(output.split("\r\n\r\n")[1], ANSWER);
  return (user + system) / CALLS;
}

function timeCold({ script, folder }) {
  const { body, stderr, elapsed } = timeProcess([script], { env: { PATH, TMPDIR: folder, ...VARIABLES }, input: BODY });
  assert.equal(body, ANSWER, stderr);
  return elapsed;
}
