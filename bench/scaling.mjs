import assert from "node:assert/strict";
import { html, template } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import * as z from "zod";
import { interleave, median, printTable, printTarget, spread } from "./report.mjs";

const ROUNDS = 41;
const Rows = z.object({ rows: z.array(z.object({ qty: z.number() })) });
const table = template('{{#rows}}<tr><td><a href="/r?q={{qty}}">{{qty}}</a></td></tr>{{/rows}}');
const rowsOf = (count) => Array.from({ length: count }, (_, qty) => ({ qty }));
const fieldsOf = (count) => rowsOf(count).map(({ qty }) => [`rows[${qty}][qty]`, String(qty)]);

/** Each step is timed inside the handler, and returns how many rows came through. */
const parsing = (type, body) => ({
  fixture: { headers: { "content-type": type }, body },
  step: async (request) => (await request.params(Rows)).rows,
  count: (rows) => rows.length,
});
const rendering = (step) => ({ step: () => String(step()), count: (page) => page.split("<tr>").length - 1 });
const WORK = {
  "Urlencoded fields": (size) =>
    parsing("application/x-www-form-urlencoded", String(new URLSearchParams(fieldsOf(size)))),
  "Multipart fields": (size) => {
    const parts = fieldsOf(size).map(
      ([name, value]) => `--B\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`,
    );
    return parsing("multipart/form-data; boundary=B", `${parts.join("")}--B--`);
  },
  "JSON rows": (size) => parsing("application/json", JSON.stringify({ rows: rowsOf(size) })),
  "`html` rows": (size, rows = rowsOf(size)) =>
    rendering(() => html`${rows.map(({ qty }) => html`<tr><td><a href="/r?q=${qty}">${qty}</a></td></tr>`)}`),
  "Template rows": (size, rows = rowsOf(size)) => rendering(() => table({ rows })),
};

export async function scaling() {
  const measure = async ({ size, fixture, step, count }) => {
    let elapsed;
    const result = await invoke(async (request) => {
      const start = performance.now();
      const output = await step(request);
      elapsed = performance.now() - start;
      return String(count(output));
    }, fixture);
    assert.equal(result.text(), String(size), result.stderr);
    return elapsed;
  };
  const rows = [];
  for (const [name, prepare] of Object.entries(WORK)) {
    const pair = [1000, 10_000].map((size) => ({ size, ...prepare(size) }));
    await interleave(pair, 5, measure);
    await interleave(pair, ROUNDS, measure);
    const ratio = median(pair[1].samples) / median(pair[0].samples);
    rows.push([name, ...pair.map(({ samples }) => spread(samples, 1)), ratio.toFixed(1)]);
  }
  printTable(
    `Ten times the work, in a warm process (${ROUNDS} rounds)`,
    ["Step", "1,000: ms", "10,000: ms", "Ratio"],
    rows,
  );
  for (const row of rows) printTarget(row[0], Number(row.at(-1)), "at most", 12);
}
