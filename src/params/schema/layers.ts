/** Sets an own property, even one named `__proto__`. */
export function setOwn(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== "__proto__") target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/**
 * Lays `over` on `under`: objects merge, and anything else replaces. The usual deep-merge packages drop keys named
 * `constructor` or `toString`, which are ordinary field names here.
 */
export function layer(under: unknown, over: unknown): unknown {
  if (over === undefined) return under;
  if (!isPlainObject(under) || !isPlainObject(over) || Object.keys(under).length === 0) return over;
  const merged = { ...under };
  for (const key of Object.keys(over)) {
    setOwn(merged, key, layer(Object.hasOwn(under, key) ? under[key] : undefined, over[key]));
  }
  return merged;
}

/** A copy, so that a handler which changes its params cannot change the next request's defaults. */
export function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyOf(item)]));
}

/** What a layer holds at a path. Lists are not merged, so no layer holds anything for another's items. */
export function valueAt(value: unknown, path: readonly string[]): unknown {
  return path.reduce(
    (parent, key) => (isPlainObject(parent) && Object.hasOwn(parent, key) ? parent[key] : undefined),
    value,
  );
}
