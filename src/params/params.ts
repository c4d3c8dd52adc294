import { HttpException } from "../status/http-exception.js";
import { ValidationError } from "../status/validation-error.js";
import { asFile, asText, type Field, isFile, isText, type SentValue, Undecodable } from "./field.js";
import { DEFAULT_LIMITS, type Limits } from "./limits.js";
import { inputFromFields } from "./schema/input.js";
import type { Parsed, ParseResult, Schema } from "./schema/types.js";
import { validate, valueOrThrow } from "./schema/validate.js";
import type { Upload } from "./upload.js";

/**
 * The fields of a query, a form or a Cookie header. An unset field is `undefined` and an empty one is `""`.
 *
 * @example
 * const page = request.query.get("page");
 * const { name } = (await request.form()).parse(z.object({ name: z.string() }));
 */
export class Params implements Iterable<[string, string]> {
  /** @internal */
  readonly fields: readonly Field[];
  readonly #limits: Readonly<Limits>;
  #byName: Map<string, SentValue[]> | undefined;

  /** @internal */
  constructor(fields: readonly Field[], limits: Readonly<Limits> = DEFAULT_LIMITS) {
    this.fields = fields;
    this.#limits = limits;
  }

  /** The first text sent under this name. */
  get(name: string): string | undefined {
    const value = this.#named(name).find(isText);
    return value === undefined ? undefined : decoded<string>(name, asText(value));
  }

  /** Every text sent under this name, in order. */
  getAll(name: string): string[] {
    return this.#named(name).flatMap((value) => (isText(value) ? decoded<string>(name, asText(value)) : []));
  }

  /** Whether a text, even an empty one, or a file was sent under this name. */
  has(name: string): boolean {
    return this.#named(name).length > 0;
  }

  /** The first file sent under this name. An unused file input is unset. */
  file(name: string): Upload | undefined {
    return this.files(name)[0];
  }

  /** Every file sent under this name, in order. */
  files(name: string): Upload[] {
    return this.#named(name)
      .filter((value) => isFile(value) || value instanceof Undecodable)
      .map((value) => decoded<Upload>(name, asFile(value)));
  }

  /** The text fields as `[name, value]`, in order. */
  *[Symbol.iterator](): Iterator<[string, string]> {
    // By index: in a process that has only just started, destructuring is most of the cost.
    for (const field of this.fields) {
      const name = field[0];
      const value = field[2] ?? field[1];
      if (typeof value === "string") yield [name, value];
      else if (isText(value) && !isNamelessBinary(value)) yield [name, decoded<string>(name, asText(value))];
    }
  }

  /** Converts and validates the fields, for a schema that is not asynchronous. Throws a `ValidationError`. */
  parse<S extends Schema>(schema: S): Parsed<S> {
    return valueOrThrow(this.safeParse(schema));
  }

  /** As `parse`, but returns the issues, so that a form can be shown again. */
  safeParse<S extends Schema>(schema: S): ParseResult<Parsed<S>> {
    return validate(schema, inputFromFields(schema, [this.fields], this.#limits));
  }

  #named(name: string): SentValue[] {
    if (this.#byName === undefined) {
      this.#byName = new Map();
      for (const [key, plain, value = plain] of this.fields) {
        const values = this.#byName.get(key);
        if (values) values.push(value);
        else this.#byName.set(key, [value]);
      }
    }
    return this.#byName.get(name) ?? [];
  }
}

/** A file without a name is among the text fields only if it can be read as text. */
function isNamelessBinary(value: SentValue): boolean {
  try {
    return isFile(value) && typeof asText(value) !== "string";
  } catch (error) {
    if (error instanceof HttpException) return true;
    throw error;
  }
}

/** @internal The value itself, or the refusal that was put off until it is read. */
export function decoded<Value extends SentValue>(name: string, value: SentValue): Value {
  if (value instanceof Undecodable) throw new ValidationError([{ path: name, message: value.message }]);
  return value as Value;
}
