import { fieldTree } from "../params/schema/field-tree.js";
import { inputFromTree } from "../params/schema/input.js";
import { copyOf, isPlainObject } from "../params/schema/layers.js";
import type { Defaults, Parsed, Schema } from "../params/schema/types.js";
import { validateAsync } from "../params/schema/validate.js";
import { isZod } from "../params/schema/zod-structure.js";
import type { CgiRequest } from "../request/request.js";
import type { Issue } from "../status/validation-error.js";
import { type FormContext, type FormField, fieldAt, fieldsBelow } from "./field.js";
import type { FieldName } from "./field-name.js";
import { Place } from "./place.js";
import { secretTest } from "./secrets.js";
import { supplyUnsent } from "./unsent.js";
import { forVisitor } from "./wording.js";

/**
 * The options of `formState`.
 *
 * @example
 * await formState(request, Profile, { defaults: saved, secret: ["recoveryAnswer"] });
 */
export interface FormOptions<S extends Schema = Schema> {
  /** What the form shows at first, and the value of a field that it does not send at all. */
  defaults?: Defaults<S> | undefined;
  /** `"GET"` reads the query, and counts as submitted if that has any of the fields. `"POST"` unless given. */
  method?: "GET" | "POST" | undefined;
  /** Overrides whether it was submitted, for a page with several forms. */
  submitted?: boolean | undefined;
  /** Goes before the id of each field, for a page with several forms. */
  id?: string | undefined;
  /** Fields that are never sent back, besides those that are named like a password. */
  secret?: readonly FieldName<S>[] | undefined;
}

/**
 * A form with what was typed into it, and what is wrong with that.
 *
 * @example
 * if (form.data === undefined) return respond(page(form), { status: form.submitted ? 400 : 200 });
 */
export interface FormState<S extends Schema = Schema> {
  readonly submitted: boolean;
  /** Only when it was submitted and is valid. */
  readonly data: Parsed<S> | undefined;
  readonly issues: Issue[];
  /** The first issue of the form as a whole. */
  readonly error: string | undefined;
  /** The top-level fields by key, for Mustache. */
  readonly fields: Readonly<Record<string, FormField>>;
  field(name: FieldName<S>): FormField;
  /** The same form with one more issue and no `data`, for a fault that the schema cannot see. `""` names the whole. */
  withError(name: FieldName<S> | "", message: string): FormState<S>;
}

/**
 * Reads and validates a form, and keeps what is needed to show it again.
 *
 * @example
 * const form = await formState(request, z.object({ email: z.email() }));
 * if (form.data) return redirect(request.link("/thanks"));
 * const email = form.field("email");
 * return html`<form method="post"><input ${email.attributes}><p id="${email.errorId}">${email.error}</p></form>`;
 */
export async function formState<S extends Schema>(
  request: CgiRequest,
  schema: S,
  options: FormOptions<S> = {},
): Promise<FormState<S>> {
  const { limits } = request.context.settings;
  const isQuery = options.method?.toUpperCase() === "GET";
  const mayBeSubmitted = options.submitted ?? (isQuery || !["GET", "HEAD"].includes(request.method));
  const fields = mayBeSubmitted ? (isQuery ? request.query : await request.form()).fields : [];
  const tree = fieldTree([fields], limits);
  const zod = isZod(schema) ? schema : undefined;
  const root = new Place([], zod, tree.root, copyOf(options.defaults));
  const hasOwnField = (): boolean => [...(tree.root.children?.keys() ?? [])].some((key) => root.child(key));
  const isSubmitted = options.submitted ?? (isQuery ? hasOwnField() : mayBeSubmitted);
  const context = {
    isSubmitted,
    idPrefix: options.id ? `${options.id}-` : "",
    isSecret: secretTest(root, options.secret ?? []),
  };
  if (!isSubmitted) return stateOf(new Place([], zod, undefined, root.given), context, undefined, []);

  supplyUnsent(root, tree.root);
  // A query may hold fields that are meant for others, as it may beside a body.
  const input = inputFromTree(schema, tree, limits, {
    hasBody: isQuery,
    defaults: zod ? undefined : plainOnes(root.given),
  });
  input.reword = (issue, message, path): string => forVisitor(issue, message, root.find(path)?.control);
  const { data, issues = [] } = await validateAsync(schema, input);
  return stateOf(root, context, data, zod ? issues : issues.map((issue) => withoutSecret(issue, root, context)));
}

/** With no schema to read, a default that a checkbox or a choice could have been cleared from is left out. */
function plainOnes(defaults: unknown): unknown {
  if (defaults === true || Array.isArray(defaults)) return undefined;
  if (!isPlainObject(defaults)) return defaults;
  const entries = Object.entries(defaults).map(([key, value]) => [key, plainOnes(value)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Libraries other than zod quote the value in their messages. */
function withoutSecret(issue: Issue, root: Place, { isSecret }: Pick<FormContext, "isSecret">): Issue {
  const place = root.find(issue.path);
  const isQuoted = (text: string): boolean => text !== "" && issue.message.includes(JSON.stringify(text).slice(1, -1));
  const isLeaked =
    place && isSecret(place) && place.sent.some((text) => isQuoted(text) || issue.message.includes(`"${text}"`));
  return isLeaked ? { ...issue, message: "This is not valid." } : issue;
}

function stateOf<S extends Schema>(
  root: Place,
  shared: Omit<FormContext, "errors">,
  data: Parsed<S> | undefined,
  issues: Issue[],
): FormState<S> {
  const errors = new Map<string, string>();
  for (const { path, message } of issues) {
    for (const name of [path, path.replace(/\.\d+$/, "")]) if (!errors.has(name)) errors.set(name, message);
  }
  const context = { ...shared, errors };
  const placeOf = (name: string): Place => {
    const place = root.find(name);
    if (place === undefined) throw new TypeError(`The form's schema has no field ${JSON.stringify(name)}.`);
    return place;
  };
  return {
    submitted: shared.isSubmitted,
    data,
    issues,
    error: errors.get(""),
    fields: fieldsBelow(root, context),
    field: (name) => fieldAt(placeOf(name), context),
    withError: (name, message) =>
      stateOf<S>(root, shared, undefined, [...issues, { path: name && placeOf(name).name, message }]),
  };
}
