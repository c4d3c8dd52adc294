/** Whether the awaited result of a script's own check lets the client in. Some truthy results mean no. */
export function isApproval(result: unknown): boolean {
  // What `indexOf` gives for a stranger, and what a plain object gives for "constructor" and "__proto__".
  if (!result || result === -1 || typeof result === "function" || result === Object.prototype) return false;
  // An error that was returned instead of thrown, or a query that found no rows.
  if (result instanceof Error) return false;
  if (Array.isArray(result)) return result.length > 0;
  // By its tag, since naming Response would load Node's Fetch classes.
  const tag = (result as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
  return tag === "Response" ? (result as Response).ok : tag !== "Generator" && tag !== "AsyncGenerator";
}
