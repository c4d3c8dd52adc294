import { listOf } from "./conversion.js";
import { type FieldNode, stepsTo } from "./field-tree.js";

type Entry = [key: string, value: unknown];

/** The lists in which an item moved up to take the place of a blank, with their items as they were sent. */
const closedUp: WeakMap<object, Entry[]> = new WeakMap();

export function isBlank([, value]: Entry): boolean {
  return value === undefined;
}

/** `unusedAt` has the places of unused file inputs, which are blanks that are not among the entries. */
export function withoutBlanks(entries: Entry[], unusedAt: number[] = []): unknown[] {
  const list = listOf(entries.filter((entry) => !isBlank(entry)));
  const all = [...entries];
  for (const place of unusedAt.toSorted((left, right) => left - right))
    all.splice(place, 0, [String(place), undefined]);
  const sent = all.slice(0, all.findLastIndex((entry) => !isBlank(entry)) + 1);
  if (sent.length > list.length) closedUp.set(list, sent);
  return list;
}

export function isClosedUp(value: unknown): boolean {
  return closedUp.has(value as object);
}

/**
 * Lists side by side may be the columns of a table, as in `item=pen&qty=&item=ink&qty=5`. Unless all of them lost the
 * same rows, each gets its blanks back, in place, for the schema to refuse. `converted` has what was made of the
 * children of `parent`.
 */
export function keepRowsTogether(parent: FieldNode, converted: Entry[]): void {
  const values = new Map(converted.map(([key, value]) => [stepsTo(key).join("."), value]));
  const tables = new Map<string, { losses: Set<string>; columns: unknown[][] }>();
  for (const [key, node] of parent.children ?? []) {
    // A list that the schema does not name may still be read with getAll.
    const column = values.get(key) ?? [];
    if (!Array.isArray(column)) continue;
    const loss = closedUp.get(column)?.flatMap((entry, row) => (isBlank(entry) ? row : [])) ?? [];
    for (const name of tablesOf(node)) {
      const table = tables.get(name) ?? { losses: new Set(), columns: [] };
      table.losses.add(loss.join());
      table.columns.push(column);
      tables.set(name, table);
    }
  }
  for (const { losses, columns } of tables.values()) if (losses.size > 1) columns.forEach(reopen);
}

/** Columns are sent a row at a time, or else one after another, of one length and written alike. */
function tablesOf({ values, children, listed, isScattered, unusedAt }: FieldNode): string[] {
  const length = values.length + (children?.size ?? 0);
  // Spare file inputs in a run are common, and how many are used is chance.
  if (unusedAt) return isScattered && length > 0 ? ["row by row"] : [];
  if (length < 2) return [];
  const alike = `${length} ${children ? "numbered" : listed ? "bracketed" : "repeated"}`;
  return isScattered ? [alike, "row by row"] : [alike];
}

function reopen(column: unknown[]): void {
  const sent = closedUp.get(column);
  if (sent) listOf(sent, column);
}
