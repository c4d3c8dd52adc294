import { forAuthor } from "../status/advice.js";
import { BadRequest, ContentTooLarge } from "../status/client-errors.js";
import type { ClientError } from "../status/http-exception.js";

/** Bounds on a request. A value exactly at a limit is accepted, and `Infinity` lifts one. */
export interface Limits {
  /** Bytes held in memory: form fields, JSON and text. 16 MiB, then 413. */
  body: number;
  /** Bytes of a multipart or streamed body. 256 MiB, then 413. */
  upload: number;
  /** Text fields in a query or a form. 10,000, then 413. */
  fields: number;
  /** Files in a form. 1,000, then 413. */
  files: number;
  /** Nesting of field names and JSON. 64, then 400. */
  depth: number;
  /** Milliseconds without a byte of an unfinished body. 30,000, then 408. */
  bodyTimeout: number;
}

/** @internal */
export const DEFAULT_LIMITS: Readonly<Limits> = {
  body: 16_777_216,
  upload: 268_435_456,
  fields: 10_000,
  files: 1_000,
  depth: 64,
  bodyTimeout: 30_000,
};

/** @internal How to read input that does not say. */
export interface ReadSettings {
  limits: Readonly<Limits>;
  charset: string;
}

/** @internal */
export function withDefaultLimits(overrides: Partial<Limits> | undefined): Readonly<Limits> {
  if (overrides === undefined) return DEFAULT_LIMITS;
  const limits = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(overrides)) {
    if (!Object.hasOwn(limits, name)) {
      throw new TypeError(`There is no limit "${name}". The limits are ${Object.keys(limits).join(", ")}.`);
    }
    if (value === undefined) continue;
    if (typeof value !== "number" || !(value >= 0)) throw new TypeError(`limits.${name} must be a number, 0 or more.`);
    limits[name as keyof Limits] = value;
  }
  return limits;
}

/** @internal The most of a body that any way of reading it accepts, and so the most that a transport need keep. */
export function maxBodyBytes({ body, upload }: Readonly<Limits>): number {
  return Math.max(body, upload);
}

const MEASURES = {
  body: "bytes of text",
  upload: "bytes",
  fields: "fields",
  files: "files",
  depth: "levels of nesting",
} as const;

/** @internal */
export function limitAdvice(name: keyof Limits): string {
  return forAuthor(`The limits.${name} option raises this.`);
}

/** @internal The limit for which this is the refusal, if it is one. */
export function limitPassed(error: unknown): keyof Limits | undefined {
  return refusals.get(error as object);
}

const refusals: WeakMap<object, keyof Limits> = new WeakMap();

/** @internal */
export function pastLimit(name: keyof typeof MEASURES, limits: Readonly<Limits>): ClientError {
  const message = `The request has more than ${limits[name]} ${MEASURES[name]}. ${limitAdvice(name)}`;
  const refusal = name === "depth" ? new BadRequest(message) : new ContentTooLarge(message);
  refusals.set(refusal, name);
  return refusal;
}
