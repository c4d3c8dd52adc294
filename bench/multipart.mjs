import assert from "node:assert/strict";
import { once } from "node:events";
import { join } from "node:path";
import busboy from "busboy";
import { build as bundle } from "esbuild";
import { invoke } from "typed-cgi/testing";
import { build } from "../test/support/processes.mjs";
import { interleave, median, printTable, printTarget, spread, subject, timeProcess } from "./report.mjs";
import { variablesOf } from "./requests.mjs";

const ROUNDS = 41;
const FIELDS = 10_000;
const BOUNDARY = "----WebKitFormBoundary7MA4YWxkTrZu0gW";
const headers = { "content-type": `multipart/form-data; boundary=${BOUNDARY}` };

/** Many small text parts, read into a list of names and values. */
export async function multipart(folder) {
  const part = (_, n) => `--${BOUNDARY}\r\nContent-Disposition: form-data; name="field${n}"\r\n\r\nvalue ${n}\r\n`;
  const body = Buffer.from(`${Array.from({ length: FIELDS }, part).join("")}--${BOUNDARY}--\r\n`);
  await build([subject("fields.mjs")], folder, "--node", process.execPath);
  await bundle({
    entryPoints: [subject("fields-busboy.cjs")],
    outfile: join(folder, "busboy.cjs"),
    bundle: true,
    platform: "node",
  });

  const spawned = (name) => () => {
    const env = { ...variablesOf({ body, headers }), TMPDIR: folder };
    return timeProcess([process.execPath, join(folder, name)], { env, input: body });
  };
  const ours = async () =>
    (await invoke(async (request) => String([...(await request.form())].length), { headers, body })).text();
  async function plain() {
    const fields = [];
    await once(
      busboy({ headers })
        .on("field", (name, value) => fields.push([name, value]))
        .end(body),
      "close",
    );
    return String(fields.length);
  }
  const called = (read) => async () => {
    const start = performance.now();
    return { body: await read(), elapsed: performance.now() - start };
  };
  const measure = async ({ read }) => {
    const result = await read();
    assert.equal(result.body, String(FIELDS));
    return result.elapsed;
  };
  const pairs = {
    "A process of its own": [{ read: spawned("fields.cgi") }, { read: spawned("busboy.cjs") }],
    "A warm process": [{ read: called(ours) }, { read: called(plain) }],
  };
  for (const pair of Object.values(pairs)) for (const rounds of [5, ROUNDS]) await interleave(pair, rounds, measure);
  const ratio = ([left, right]) => median(left.samples) / median(right.samples);
  printTable(
    `10,000 multipart fields (${ROUNDS} rounds)`,
    ["In", "typed-cgi: ms", "Plain busboy: ms", "Ratio"],
    Object.entries(pairs).map(([name, pair]) => [
      name,
      ...pair.map(({ samples }) => spread(samples, 1)),
      ratio(pair).toFixed(2),
    ]),
  );
  for (const [name, pair] of Object.entries(pairs)) printTarget(`${name}, × busboy,`, ratio(pair), "at most", 1);
}
