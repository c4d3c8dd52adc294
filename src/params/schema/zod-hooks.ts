import type { Payload, Run, ZodSchema } from "./zod-structure.js";

/** Whether this version of zod has the private parts by which a schema is copied and run. */
export function hasHooks({ _zod }: ZodSchema): boolean {
  const isReplaceable = Object.getOwnPropertyDescriptor(_zod, "run")?.writable === true;
  return isReplaceable && [_zod.constr, _zod.run, _zod.parse].every((hook) => typeof hook === "function");
}

/** For use inside another schema: it is this one in every way, but runs differently. */
export function standIn<Context>(schema: ZodSchema, run: Run<Context>): ZodSchema {
  return Object.create(schema, { _zod: { value: Object.create(schema._zod, { run: { value: run } }) } });
}

/** Changes how a schema runs, so it must not be the author's own. */
export function replaceRun<Context extends object>(schema: ZodSchema, wrap: (run: Run) => Run<Context>): ZodSchema {
  const { _zod } = schema;
  // zod may replace `parse` after the first run.
  _zod.run = wrap(_zod.run === _zod.parse ? (payload, context) => _zod.parse(payload, context) : _zod.run) as Run;
  return schema;
}

/** Goes on at once unless the result is a promise, since a synchronous run must stay one. */
export function whenDone(
  result: Payload | Promise<Payload>,
  next: (result: Payload) => Payload | Promise<Payload>,
): Payload | Promise<Payload> {
  return result instanceof Promise ? result.then(next) : next(result);
}
