import type { FieldNode } from "../params/schema/field-tree.js";
import { isPlainObject } from "../params/schema/layers.js";

/** The text that a row sent for one of its fields. */
function textIn(row: FieldNode, key: string): string | undefined {
  const [value] = row.children?.get(key)?.values ?? [];
  return typeof value === "string" ? value.trim() : undefined;
}

/** For each value of a field that only one saved row has, that row. */
function uniqueOwners(saved: unknown[], key: string): Map<string, unknown> {
  const owners = new Map<string, unknown>();
  for (const row of saved) {
    const value = isPlainObject(row) && Object.hasOwn(row, key) ? row[key] : undefined;
    const text = String(value ?? "").trim();
    if (text !== "") owners.set(text, owners.has(text) ? undefined : row);
  }
  return owners;
}

/**
 * Which saved row each row that was sent is, by the index that it was sent under. Rows that send an `id` go by that
 * alone. Others go by their number, unless their `textKeys` show that a script has renumbered them.
 */
export function matchRows(list: FieldNode, saved: unknown[], textKeys: string[]): Map<string, unknown> {
  const rows = [...(list.children ?? [])];
  const byId = uniqueOwners(saved, "id");
  if (byId.size > 0 && rows.some(([, row]) => textIn(row, "id") !== undefined)) {
    return new Map(rows.map(([index, row]) => [index, byId.get(textIn(row, "id") ?? "")]));
  }
  if (list.hasUnnumberedRows) return new Map();
  const byText = textKeys.map((key) => [key, uniqueOwners(saved, key)] as const);
  const numbered = rows.map(([index, row]): [string, unknown] => {
    const own = saved[Number(index)];
    const owners = byText.map(([key, owner]) => owner.get(textIn(row, key) ?? "")).filter(Boolean);
    return [index, owners.length === 0 || owners.includes(own) ? own : undefined];
  });
  return new Map(numbered);
}
