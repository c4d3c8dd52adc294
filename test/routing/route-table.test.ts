import fc from "fast-check";
import { json, router } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";

const segments = (...choices) => fc.array(fc.constantFrom(...choices), { maxLength: 3 });
const route = fc.record({
  method: fc.constantFrom("GET", "POST", "*"),
  fixed: segments("a", "b", ":"),
  isOpen: fc.boolean(),
});
const shapeOf = ({ fixed, isOpen }) => [...fixed, ...(isOpen ? ["*"] : [])];
const patternOf = (each) =>
  `${each.method} /${shapeOf(each)
    .map((segment, index) => (segment === ":" ? `:p${index}` : segment))
    .join("/")}`;

/** The manual's rule, applied to every route in turn. */
function expected(routes, method, path) {
  const order = (each) =>
    [...shapeOf(each), "end", each.method].map((part) => ({ ":": 1, end: 2, "*": 3 })[part] ?? 0).join("");
  const matching = routes.filter(
    ({ fixed, isOpen }) =>
      (isOpen ? fixed.length <= path.length : fixed.length === path.length) &&
      fixed.every((segment, index) => segment === ":" || segment === path[index]),
  );
  const [best] = matching
    .filter((each) => [method, "*"].includes(each.method))
    .sort((left, right) => order(left).localeCompare(order(right)));
  return best ? patternOf(best) : matching.length > 0 ? 405 : 404;
}

test("any table chooses the route that trying each in turn would", async () => {
  const tables = fc.uniqueArray(route, { selector: patternOf, maxLength: 25, size: "max" });
  const paths = segments("a", "b", "c", ":", "*", "constructor");
  await fc.assert(
    fc.asyncProperty(tables, fc.constantFrom("GET", "POST"), paths, async (routes, method, path) => {
      const app = router(Object.fromEntries(routes.map(patternOf).map((pattern) => [pattern, () => json(pattern)])));
      const result = await invoke(app, { method, url: `/${path.join("/")}` });
      expect(result.status === 200 ? result.json() : result.status).toBe(expected(routes, method, path));
    }),
    { seed: 1, numRuns: 400 },
  );
});
