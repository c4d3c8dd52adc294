import { valueCounts } from "../json.js";
import { replaceRun, standIn, whenDone } from "./zod-hooks.js";
import { type Payload, type RawIssue, rebuilt, type ZodSchema } from "./zod-structure.js";

/**
 * zod keeps every issue, at some hundreds of bytes each, and three bytes of JSON can cause several. So once there are
 * this many, a list or an object that has failed leaves the rest of its items unchecked. It fails either way.
 */
export const ISSUE_BUDGET = 20_000;

/** The message of the issue that marks where checking stopped. It also keeps refinements away from unchecked items. */
export const STOPPED = "Checking stopped here, as there are too many issues";

/**
 * A text of more than `maxLength` counts as too many, since a transform may parse it. So do keys of that length in all,
 * since each issue below them repeats them.
 */
export function hasMoreValuesThan(count: number, input: unknown, maxLength: number = Infinity): boolean {
  const values = [input];
  let keyLength = 0;
  for (const value of values) {
    if (typeof value === "string" && value.length > maxLength) return true;
    if (typeof value !== "object" || value === null) continue;
    if ((valueCounts.get(value) ?? 0) > count) return true;
    if (Array.isArray(value) || value instanceof Set) {
      for (const item of value) if (values.push(item) > count) return true;
      continue;
    }
    for (const key of Object.keys(value)) {
      keyLength += key.length;
      if (values.push((value as Record<string, unknown>)[key]) > count || keyLength > maxLength) return true;
    }
  }
  return false;
}

/** A list or an object whose items are being checked. */
interface Container {
  payload: Payload;
  /** The issues that it came with, which are not its own. */
  inherited: number;
  /** Whether the other side of an intersection may yet accept the keys that it refuses. */
  isShared: boolean;
  hasFailed: boolean;
  hasStopped: boolean;
}

/** The state of one run of a schema. */
export class Tally {
  /** About how many issues are being held. */
  count = 0;
  container: Container | undefined;
  readonly sharedInputs: WeakSet<object> = new WeakSet();
}

export interface Counting {
  tally: Tally;
}

export function countingItems(schema: ZodSchema): ZodSchema {
  return replaceRun<Counting>(schema, (run) => (payload, context) => {
    const { tally } = context;
    const outer = tally.container;
    const isShared = tally.sharedInputs.has(payload.value as object);
    tally.container = { payload, inherited: payload.issues.length, isShared, hasFailed: false, hasStopped: false };
    const result = run(payload, context);
    tally.container = outer;
    return whenDone(result, withinBudget);
  });
}

/** Asynchronous checks have all begun before any fails, so their issues can only be dropped afterwards. */
function withinBudget(result: Payload): Payload {
  if (result.issues.length > 2 * ISSUE_BUDGET) result.issues.splice(ISSUE_BUDGET, Infinity, stopMark());
  return result;
}

/**
 * In an asynchronous run, zod/mini makes a promise of every transform, so that no item would fail before all had begun.
 * This one makes a promise only if its function does.
 */
export function promptTransform(schema: ZodSchema): ZodSchema {
  const { transform, checks } = schema._zod.def;
  if (checks?.length) return schema;
  const boxed = rebuilt(schema, { transform: (value: unknown, payload: Payload) => [transform?.(value, payload)] });
  return standIn<{ async?: boolean }>(schema, (payload, context) => {
    if (!context.async) return schema._zod.run(payload, context);
    const [output] = (boxed._zod.run(payload, {}) as Payload).value as [unknown];
    const settle = (value: unknown): Payload => Object.assign(payload, { value });
    return output instanceof Promise ? output.then(settle) : settle(output);
  });
}

export function sharingInput(intersection: ZodSchema): ZodSchema {
  return replaceRun<Counting>(intersection, (run) => (payload, context) => {
    if (typeof payload.value === "object" && payload.value !== null) context.tally.sharedInputs.add(payload.value);
    return run(payload, context);
  });
}

export function countingItem(schema: ZodSchema, isKey: boolean = false): ZodSchema {
  return standIn<Counting>(schema, (payload, context) => {
    const { tally } = context;
    const { container } = tally;
    if (container === undefined) return schema._zod.run(payload, context);
    const own = container.isShared ? 0 : container.payload.issues.length - container.inherited;
    if ((container.hasFailed || own > 0) && Math.max(tally.count, own) >= ISSUE_BUDGET) {
      if (!container.hasStopped) container.payload.issues.push(stopMark());
      container.hasStopped = true;
      return payload;
    }
    // zod may overlook the issues of a key, or of an item that is absent.
    const isDecisive = !isKey && payload.value !== undefined;
    const before = tally.count;
    const result = schema._zod.run(payload, context);
    const { issues } = result instanceof Promise ? payload : result;
    tally.count = issues.length === 0 ? before : Math.max(tally.count, before + weightOf(issues));
    container.hasFailed ||= isDecisive && issues.length > 0;
    return result;
  });
}

/** A union's one issue holds all those of its options. */
function weightOf(issues: RawIssue[]): number {
  let weight = 0;
  const lists = [issues];
  for (const list of lists) {
    weight += list.length;
    if (weight >= ISSUE_BUDGET) break;
    for (const { errors } of list) if (Array.isArray(errors)) lists.push(...errors);
  }
  return weight;
}

function stopMark(): RawIssue {
  return { code: "custom", message: STOPPED, path: [] };
}
