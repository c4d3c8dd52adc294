import type { SchemaInput } from "./conversion.js";
import {
  type Counting,
  countingItem,
  countingItems,
  hasMoreValuesThan,
  promptTransform,
  sharingInput,
  Tally,
} from "./issue-budget.js";
import { NO_LOCALE } from "./messages.js";
import { convertingAfter } from "./preprocess.js";
import { hasHooks, replaceRun, whenDone } from "./zod-hooks.js";
import { lazyInner, type Payload, rebuilt, unwrap, type ZodResult, type ZodSchema } from "./zod-structure.js";

type RunInput = Pick<SchemaInput, "value" | "preprocessed" | "ignoresLocale">;

/** So few cannot cause enough issues to matter. */
const FEW_VALUES = 500;
const FEW_CHARACTERS = 5000;

export function runZod(schema: ZodSchema, input: RunInput): ZodResult {
  const [runner, context] = prepare(schema, input);
  return runner.safeParse(input.value, context);
}

export function runZodAsync(schema: ZodSchema, input: RunInput): Promise<ZodResult> {
  const [runner, context] = prepare(schema, input);
  return runner.safeParseAsync(input.value, context);
}

/** For most requests, the author's schema will do as it is. */
function prepare(schema: ZodSchema, { value, preprocessed, ignoresLocale }: RunInput): [ZodSchema, object | undefined] {
  // A copy, as zod 4.0 writes to its context.
  const wording = ignoresLocale ? { ...NO_LOCALE } : undefined;
  return preprocessed?.size || hasMoreValuesThan(FEW_VALUES, value, FEW_CHARACTERS)
    ? [entryTo(schema), { tally: new Tally(), preprocessed, ...wording }]
    : [schema, wording];
}

const entries: WeakMap<ZodSchema, ZodSchema> = new WeakMap();

/**
 * Leads to the instrumented copy only if this version of zod calls our hook, and hands it our context. Otherwise it is
 * the author's schema, which validates as well but has no budget and converts nothing after a preprocessor.
 */
function entryTo(schema: ZodSchema): ZodSchema {
  if (!hasHooks(schema)) return schema;
  let entry = entries.get(schema);
  if (entry === undefined) {
    entry = replaceRun<Partial<Counting>>(rebuilt(schema, {}), (run) => (payload, context) => {
      if (!context?.tally || !Array.isArray(payload?.issues)) return run(payload, context);
      return whenDone(instrumented(schema)._zod.run(payload, context), unprintable);
    });
    entries.set(schema, entry);
  }
  return entry;
}

/** zod 4.3 writes every issue into its error's message as JSON, and each may repeat a key of megabytes. */
function unprintable(result: Payload): Payload {
  const nothing = { toJSON: (): null => null };
  for (const issue of result.issues) Object.assign(issue, nothing);
  return result;
}

const copies: WeakMap<ZodSchema, ZodSchema> = new WeakMap();

/** A copy of the schema that stops collecting issues when it has enough, and converts after its preprocessors. */
function instrumented(schema: ZodSchema): ZodSchema {
  let copy = copies.get(schema);
  if (copy === undefined) {
    copy = instrument(schema);
    copies.set(schema, copy);
  }
  return copy;
}

function instrument(schema: ZodSchema): ZodSchema {
  const { def } = schema._zod;
  const item = (inner: ZodSchema | null | undefined): ZodSchema | undefined =>
    inner ? countingItem(instrumented(inner)) : undefined;
  switch (def.type) {
    case "object": {
      const shape = {};
      const original = def.shape as Record<PropertyKey, ZodSchema>;
      // Getters, as the object may be among its own fields.
      for (const key of Reflect.ownKeys(original)) {
        Object.defineProperty(shape, key, { enumerable: true, get: () => item(original[key]) });
      }
      return countingItems(rebuilt(schema, { shape, catchall: item(def.catchall) }));
    }
    case "array":
      return countingItems(rebuilt(schema, { element: item(def.element) }));
    case "tuple":
      return countingItems(rebuilt(schema, { items: def.items?.map(item), rest: item(def.rest) }));
    case "set":
    case "map":
    case "record": {
      const keyType = def.keyType && countingItem(def.keyType, true);
      return countingItems(rebuilt(schema, { keyType, valueType: item(def.valueType) }));
    }
    case "union":
      return rebuilt(schema, { options: def.options?.map(instrumented) });
    case "intersection": {
      const [left, right] = [def.left as ZodSchema, def.right as ZodSchema].map(instrumented);
      return sharingInput(rebuilt(schema, { left, right }));
    }
    case "transform":
      return promptTransform(schema);
    case "lazy":
      return rebuilt(schema, {
        getter: () => instrumented(lazyInner(schema) as ZodSchema),
        _cachedInner: undefined,
      });
    case "pipe": {
      const [first, next] = [def.in as ZodSchema, def.out as ZodSchema];
      const isPreprocess = unwrap(schema).pipe === schema && unwrap(schema).definition.type === "transform";
      const out = isPreprocess ? convertingAfter(schema, instrumented(next)) : instrumented(next);
      return rebuilt(schema, { in: instrumented(first), out });
    }
    default: {
      const innerType = def.innerType && instrumented(def.innerType);
      return innerType === def.innerType ? schema : rebuilt(schema, { innerType });
    }
  }
}
