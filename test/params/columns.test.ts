import fc from "fast-check";
import { parseMultipart, parseUrlEncoded } from "typed-cgi";
import { expect, test } from "vitest";
import * as z from "zod";
import { MULTIPART, multipart } from "../support/bodies.js";

const numbers = z.array(z.number()).optional();
const Table = z.object({
  item: z.array(z.string()).optional(),
  qty: numbers,
  price: numbers,
  ids: z.set(z.number()).optional(),
  mail: z.array(z.email()).optional(),
  on: z.boolean().optional(),
  grid: z.array(z.array(z.number())).optional(),
  by: z.record(z.string(), z.array(z.number())).optional(),
});
const read = (query, schema = Table) => parseUrlEncoded(query).safeParse(schema);

test.each([
  ["item=pen&qty=&item=ink&qty=5", ["qty.0"]],
  ["item[]=pen&qty[]=&item[]=ink&qty[]=5", ["qty.0"]],
  ["item=pen&qty[]=&item=ink&qty[]=5", ["qty.0"]],
  ["item[0]=pen&qty[0]=&item[1]=ink&qty[1]=5", ["qty.0"]],
  ["item=pen&item=ink&qty=&qty=5", ["qty.0"]],
  ["item=pen&qty=&item=ink&qty=5&item=pad", ["qty.0"]],
  ["item=&qty=&item=ink&qty=5", ["qty.0"]],
  ["item=a&qty=1&item=b&qty=&item=c&qty=3&item=d&qty=", ["qty.1"]],
  ["qty=&price=1&qty=2&price=&qty=3&price=3", ["qty.0", "price.1"]],
  ["item=Ann&mail=&item=Bob&mail=bob@example.com", ["mail.0"]],
  ["unnamed=pen&qty=&unnamed=ink&qty=5", ["qty.0"]],
  ["grid[0][]=&grid[0][]=2&grid[1][]=3&grid[1][]=4", ["grid.0.0"]],
  ["by[a][]=&by[a][]=2&by[b][]=3&by[b][]=4", ["by.a.0"]],
])("a blank that would shift a row is refused: %s", (query, paths) => {
  expect(read(query).issues).toEqual(paths.map((path) => ({ path, message: "Required" })));
});

test.each([
  ["qty[]=&qty[]=2", { qty: [2] }],
  ["qty=1&qty=&qty=3", { qty: [1, 3] }],
  ["qty[]=&item=pen&qty[]=2", { item: ["pen"], qty: [2] }],
  ["item=pen&qty=5&item=ink&qty=", { item: ["pen", "ink"], qty: [5] }],
  ["qty=&price=&qty=2&price=3", { qty: [2], price: [3] }],
  ["qty[]=&qty[]=2&price[]=&price[]=3&price[]=4", { qty: [2], price: [3, 4] }],
  ["qty[]=&qty[]=2&item[]=a&item[]=b&item[]=c", { qty: [2], item: ["a", "b", "c"] }],
  ["on=0&on=1&qty=&qty=2", { on: true, qty: [2] }],
  ["item=pen&ids=&item=ink&ids=5", { item: ["pen", "ink"], ids: new Set([5]) }],
])("a blank that shifts none is dropped: %s", (query, data) => {
  expect(read(query).data).toEqual(data);
});

test("a column of optional items keeps its blanks in place", () => {
  const schema = Table.extend({ qty: z.array(z.number().optional()) });
  expect(read("item=pen&qty=&item=ink&qty=5", schema).data.qty).toEqual([undefined, 5]);
});

test.each(["", "[]", "[#]"])("an unused file input shifts no row either, with names in %j", async (suffix) => {
  const name = (key, row) => `name="${key}${suffix.replace("#", row)}"`;
  const item = (row) => [name("item", row), "x"];
  const photo = (row, filename) => [`${name("photo", row)}; filename="${filename}"`, filename];
  const names = async (file, ...parts) => {
    const form = await parseMultipart(multipart(...parts), MULTIPART);
    const { data, issues } = form.safeParse(z.object({ item: z.array(z.string()), photo: z.array(file) }));
    return issues ?? data.photo.map((upload) => upload?.name);
  };
  const rows = [item(0), photo(0, ""), item(1), photo(1, "ink")];
  expect(await names(z.file(), ...rows)).toEqual([{ path: "photo.0", message: "Required" }]);
  expect(await names(z.file().optional(), ...rows)).toEqual([undefined, "ink"]);
  expect(await names(z.file(), item(0), photo(0, "pen"), item(1), photo(1, ""))).toEqual(["pen"]);
  expect(await names(z.file(), item(0), item(1), photo(0, ""), photo(1, "any"))).toEqual(["any"]);
});

test("whatever is accepted, the values at one index were sent in one row", () => {
  const rows = fc.array(fc.tuple(fc.boolean(), fc.boolean()), { minLength: 1, maxLength: 5 });
  const property = fc.property(rows, fc.constantFrom("", "[]", "[#]"), fc.boolean(), (filled, suffix, byColumn) => {
    const cells = filled.flatMap((row, index) =>
      ["qty", "price"].map((name, column) => `${name}${suffix.replace("#", index)}=${row[column] ? index : ""}`),
    );
    const ordered = byColumn ? ["q", "p"].flatMap((name) => cells.filter((cell) => cell[0] === name)) : cells;
    const { qty = [], price = [] } = read(ordered.join("&")).data ?? {};
    expect(qty.slice(0, price.length)).toEqual(price.slice(0, qty.length));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
