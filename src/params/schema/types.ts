import type { Issue } from "../../status/validation-error.js";
import type { Upload } from "../upload.js";

/** Any Standard Schema (standardschema.dev): zod, zod/mini, Valibot, ArkType and others. */
export interface Schema<Output = unknown> {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    readonly types?: { readonly input: unknown; readonly output: Output } | undefined;
  };
}

export type SchemaResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** What a schema gives for valid input. Its files are `Upload`s. */
export type Parsed<S extends Schema> = WithUploads<NonNullable<S["~standard"]["types"]>["output"]>;

type WithUploads<T> = T extends { readonly lastModified: number; arrayBuffer(): unknown }
  ? Upload
  : T extends JsonValue
    ? T
    : T extends Record<string, unknown> | readonly unknown[]
      ? { [K in keyof T]: WithUploads<T[K]> }
      : T;

/** It has no files, and mapping `z.json()` would never end. */
type JsonValue = string | number | boolean | null | readonly JsonValue[] | { [key: string]: JsonValue };

/** Values for the fields that a request leaves unset, at any depth. */
export type Defaults<S extends Schema> = DeepPartial<NonNullable<S["~standard"]["types"]>["input"]>;

type DeepPartial<T> = T extends Record<string, unknown> ? { [K in keyof T]?: DeepPartial<T[K]> } : T;

/** The outcome of `safeParse`. */
export type ParseResult<Data> =
  { success: true; data: Data; issues?: undefined } | { success: false; issues: Issue[]; data?: undefined };
