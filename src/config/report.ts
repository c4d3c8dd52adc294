import type { Schema } from "../params/schema/types.js";
import { isZod } from "../params/schema/zod-structure.js";
import type { Issue } from "../status/validation-error.js";
import { type DeclaredKeys, valueAt } from "./keys.js";
import { ConfigError } from "./layer.js";
import type { Merged } from "./merge.js";
import { SUEXEC_ADVICE } from "./suexec.js";
import { whyIgnored } from "./variables.js";

/** The files that were looked for. */
export interface FileSearch {
  read: string[];
  missing: string[];
}

/** Names each key that the schema refused, and where it was set. */
export function refusal(
  issues: readonly Issue[],
  schema: Schema,
  merged: Merged,
  files: FileSearch,
  isUnderSuexec: boolean,
): ConfigError {
  let isAnyUnset = false;
  const lines = issues.map(({ path, message }) => {
    if (path === "") {
      const keys = Object.keys(merged.value as object);
      const origins = keys.map((key) => ({ key, ...merged.originOf([key]) }));
      const written = origins.flatMap((origin) => origin.written ?? []);
      // A strict object names the keys that it does not know.
      const named = origins.filter(({ key }) => message.includes(`"${key}"`));
      const sources = named.map(({ key, source }) => ` (${key} is from ${source})`).join("");
      return withoutValues(message, written, schema) + sources;
    }
    const origin = merged.originOf([path]) ?? merged.originOf(path.split("."));
    if (origin) return `${path}, from ${origin.source}: ${withoutValues(message, origin.written, schema)}`;
    isAnyUnset = true;
    const reason = whyIgnored(path.split(".")[0] as string);
    return `${path} is not set.${reason ? ` A variable of this name is ignored, as ${reason}: rename the key, or set it in a file.` : ""}`;
  });
  if (isAnyUnset) {
    lines.push(...files.read.map((path) => `${path} was read.`));
    lines.push(...files.missing.map((path) => `${path} was not found.`));
    if (isUnderSuexec) lines.push(SUEXEC_ADVICE);
  }
  return new ConfigError(["The configuration is not valid.", ...lines].join("\n"));
}

/** For a transform that threw. The error itself stays out, since those of `JSON.parse` and `BigInt` quote their input. */
export function schemaFailure(error: unknown, declared: DeclaredKeys, merged: Merged): ConfigError {
  const throws = (key: string): boolean => {
    try {
      declared?.get(key)?.safeParse(valueAt(merged.value, [key]));
      return false;
    } catch {
      return true;
    }
  };
  const key = [...(declared?.keys() ?? [])].find(throws);
  const subject =
    key === undefined ? "the configuration" : `${key}, from ${merged.originOf([key])?.source ?? "nowhere"},`;
  const kind = error instanceof Error ? error.name : "a value";
  return new ConfigError(
    `The schema of ${subject} threw (${kind}). It must be synchronous, and report issues instead.`,
  );
}

/** zod's own messages never quote the input, but an author's may. Other libraries quote it, whole or in part. */
function withoutValues(message: string, written: readonly string[], schema: Schema): string {
  if (!isZod(schema)) return "The schema refuses it";
  return written
    .map((value) => value.trim())
    .filter((value) => value !== "")
    .sort((left, right) => right.length - left.length)
    .reduce((text, value) => {
      if (value.length > text.length) return text;
      const literal = value.replace(/[^\w\s]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`);
      // A short value is often a part of an ordinary word.
      return text.replace(new RegExp(value.length < 6 ? `(?<!\\w)${literal}(?!\\w)` : literal, "gi"), "[hidden]");
    }, message);
}
