import type { Fault, SchemaInput } from "./conversion.js";
import { standIn, whenDone } from "./zod-hooks.js";
import { isScalar } from "./zod-scalars.js";
import { type Payload, unwrap, type ZodSchema } from "./zod-structure.js";

/** The schema that follows the preprocessor of `pipe`. It converts the text that the preprocessor has left as text. */
export function convertingAfter(pipe: ZodSchema, next: ZodSchema): ZodSchema {
  return standIn<Pick<SchemaInput, "preprocessed">>(next, (payload, context) => {
    const reconvert = context.preprocessed?.get(pipe);
    const { value, issues } = payload;
    if (!reconvert || value === undefined || value === null) return next._zod.run(payload, context);
    const runConverted = (): Payload | Promise<Payload> => {
      const faults: Fault[] = [];
      const converted = { value: reconvert(value, faults), issues };
      return whenDone(next._zod.run(converted, context), (result) => explain(result, faults));
    };
    const { definition } = unwrap(next);
    if (isScalar(definition) && (!definition.coerce || definition.type === "boolean")) return runConverted();
    // What the preprocessor made may be just what the schema wants.
    return whenDone(next._zod.run({ value, issues: [] }, context), (result) => {
      if (result.issues.length > 0) return runConverted();
      result.issues = issues;
      return result;
    });
  });
}

/** Puts each fault on the schema's own issue for that field, or adds one. */
function explain(result: Payload, faults: Fault[]): Payload {
  const byPath = new Map(result.issues.map((issue) => [issue.path?.join(".") ?? "", issue]));
  for (const {
    path: [, ...path],
    message,
    isDefault,
  } of faults) {
    const issue = byPath.get(path.join("."));
    if (issue) issue[isDefault ? "explanation" : "message"] = message;
    else result.issues.push({ code: "custom", path, message });
  }
  return result;
}
