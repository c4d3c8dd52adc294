import assert from "node:assert/strict";
import { router } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { interleave, median, printTable, printTarget, spread } from "./report.mjs";

const ROUNDS = 41;
const CALLS = 5000;

/** Five routes for each resource, as an API has. */
function routesFor(count) {
  const patterns = Array.from({ length: count / 5 }, (_, index) => `/api/things${index}`).flatMap((path) => [
    `GET ${path}`,
    `POST ${path}`,
    ...["GET", "PUT", "DELETE"].map((method) => `${method} ${path}/:id`),
  ]);
  return Object.fromEntries(patterns.map((pattern) => [pattern, (_request, { id }) => id]));
}

/** Microseconds that the router takes to find a route of its last resource. */
async function timeRouting({ app, count }) {
  let elapsed;
  const result = await invoke(
    async (request) => {
      const start = performance.now();
      for (let call = 0; call < CALLS; call++) await app(request);
      elapsed = performance.now() - start;
      return app(request);
    },
    { url: `/api/things${count / 5 - 1}/7` },
  );
  assert.equal(result.text(), "7");
  return (elapsed * 1000) / CALLS;
}

export async function routing() {
  const pair = [5, 200].map((count) => ({ count, app: router(routesFor(count)) }));
  await interleave(pair, 5, timeRouting);
  await interleave(pair, ROUNDS, timeRouting);
  printTable(
    `Finding a route, in a warm process (${ROUNDS} rounds)`,
    ["Routes", "µs"],
    pair.map(({ count, samples }) => [count, spread(samples, 2)]),
  );
  printTarget("200 routes, × 5 routes", median(pair[1].samples) / median(pair[0].samples), "at most", 1.5);
}
