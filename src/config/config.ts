import type { Defaults, Parsed, ParseResult, Schema } from "../params/schema/types.js";
import { validate } from "../params/schema/validate.js";
import { envOf, pathFromScript, type WithEnv, warnIfServed, warnOnce } from "../transport/process/surroundings.js";
import { fileLayer } from "./files.js";
import { declaredKeys } from "./keys.js";
import type { Layer } from "./layer.js";
import { mergeLayers } from "./merge.js";
import { type FileSearch, refusal, schemaFailure } from "./report.js";
import { isUnderSuexec, warnOfDroppedVariables } from "./suexec.js";
import { claimVariables, variableLayers, whyIgnored } from "./variables.js";

const DEFAULTS = "the defaults";

/** The options of `config`. */
export interface ConfigOptions<S extends Schema> {
  /** .env or .json files, lowest first: relative to the script, or absolute. A missing one is skipped. */
  files?: readonly (string | URL)[];
  /** Values for the keys that nothing else sets. */
  defaults?: Defaults<S>;
}

/** What `config` returns. */
export interface Config<Values> {
  /** The values as they are at this moment. Give it the request, a task's context, or at the top level `process`. */
  read(source: WithEnv): Values;
}

/**
 * Typed configuration. Lowest first, it comes from `defaults`, the `files`, the process's environment and the server's
 * variables, and never from a client. A fault is a 500 whose log names the key and its source.
 *
 * @example
 * const appConfig = config(z.object({ SMTP_URL: z.url() }), { files: ["../private/app.env"] });
 * run((request) => send(appConfig.read(request).SMTP_URL));
 */
export function config<S extends Schema>(schema: S, options: ConfigOptions<S> = {}): Config<Parsed<S>> {
  return { read: (source) => readConfig(schema, options, source) };
}

function readConfig<S extends Schema>(schema: S, options: ConfigOptions<S>, source: WithEnv): Parsed<S> {
  if (typeof source?.env !== "object") throw new TypeError("read() needs the request, or something else with an env.");
  const declared = declaredKeys(schema);
  const env = (source.env === process.env && claimVariables(schema, declared)) || envOf(source);
  const layers: Layer[] = [{ source: DEFAULTS, values: options.defaults }];
  const files: FileSearch = { read: [], missing: [] };
  for (const file of options.files ?? []) {
    const path = pathFromScript(file, source);
    const layer = fileLayer(path);
    files[layer ? "read" : "missing"].push(path);
    if (layer === undefined) continue;
    warnIfServed(path, source);
    layers.push(layer);
  }
  for (const key of declared?.keys() ?? []) {
    if (key.startsWith("HTTP_") && (env.get(key) ?? process.env[key]) !== undefined) {
      warnOnce(source, `Warning: the variable ${key} is ignored, as a header can set it. Rename the key.`);
    }
  }
  const merged = mergeLayers(schema, declared, [...layers, ...variableLayers(env, declared)]);
  let result: ParseResult<Parsed<S>>;
  try {
    result = validate(schema, merged);
  } catch (error) {
    throw schemaFailure(error, declared, merged);
  }
  if (!result.success) throw refusal(result.issues, schema, merged, files, isUnderSuexec(source));
  if (isUnderSuexec(source)) {
    const keys = declared ? [...declared.keys()] : Object.keys(Object(result.data));
    const unset = keys.filter((key) => (merged.originOf([key])?.source ?? DEFAULTS) === DEFAULTS && !whyIgnored(key));
    if (unset.length > 0) warnOfDroppedVariables(source, unset);
  }
  return result.data;
}
