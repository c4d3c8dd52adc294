import { fieldTree } from "../params/schema/field-tree.js";
import { inputFromTree } from "../params/schema/input.js";
import { copyOf, isPlainObject } from "../params/schema/layers.js";
import type { Defaults, Parsed, Schema } from "../params/schema/types.js";
import { validateAsync } from "../params/schema/validate.js";
import { isZod } from "../params/schema/zod-structure.js";
import type { CgiRequest } from "../request/request.js";
import { adviceFilter } from "../status/advice.js";
import type { Issue } from "../status/validation-error.js";
import { type FormContext, type FormField, fieldAt, fieldsBelow } from "./field.js";
import type { ChoiceOf, FieldName } from "./field-name.js";
import { withFileName, withoutSecret } from "./form-issues.js";
import { completeMessages, type FormMessages } from "./messages.js";
import { readSubmission, type Submission } from "./past-limit.js";
import { Place } from "./place.js";
import { secretTest } from "./secrets.js";
import { completeTimes } from "./times.js";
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
  /** The words of its errors, for this request alone. They come after a schema's own messages, and replace `z.config`'s. */
  messages?: Partial<FormMessages> | undefined;
}

/**
 * A form with what was typed into it, and what is wrong with that.
 *
 * @example
 * if (form.data === undefined) return respond(page(form), { status: form.submitted ? 400 : 200 });
 */
export interface FormState<S extends Schema = Schema> {
  /** Whether the method is neither GET nor HEAD, unless the `method` or `submitted` option decides. */
  readonly submitted: boolean;
  /** Only when it was submitted and is valid. */
  readonly data: Parsed<S> | undefined;
  readonly issues: Issue[];
  /** The first issue of the form as a whole. */
  readonly error: string | undefined;
  /** The top-level fields by key, for Mustache. */
  readonly fields: Readonly<Record<string, FormField>>;
  field<Name extends FieldName<S>>(name: Name): FormField<ChoiceOf<S, Name>>;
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
  const words = completeMessages(options.messages);
  const isQuery = options.method?.toUpperCase() === "GET";
  const mayBeSubmitted = options.submitted ?? (isQuery || !["GET", "HEAD"].includes(request.method));
  const { fields, refusal }: Submission =
    mayBeSubmitted && !isQuery
      ? await readSubmission(request, words)
      : { fields: mayBeSubmitted ? request.query.fields : [] };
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
  if (!isSubmitted) return stateOf(root.withNode(undefined), context, undefined, []);

  if (!refusal?.isCut) supplyUnsent(root);
  if (refusal) {
    // For the form and for the input, as a page may show only one of them.
    const input = refusal.name === undefined ? undefined : root.find(refusal.name);
    const issues = ["", ...(input ? [input.name] : [])].map((path) => ({ path, message: refusal.message }));
    return stateOf(root, { ...context, isCut: refusal.isCut }, undefined, issues);
  }

  completeTimes(root);
  // A query may hold fields that are meant for others, as it may beside a body.
  const input = inputFromTree(schema, tree, limits, {
    hasBody: isQuery,
    isForm: true,
    ignoresLocale: Boolean(options.messages),
    defaults: zod ? undefined : plainOnes(root.given),
  });
  const withoutAdvice = adviceFilter(request.context);
  input.reword = (issue, message, path): string =>
    forVisitor(issue, withoutAdvice(message, path), root.find(path)?.control, words);
  const { data, issues = [] } = await validateAsync(schema, input);
  const shown = issues.map(({ path, message }) => {
    const issue = { path, message: withoutAdvice(message, path) };
    const place = zod ? undefined : root.find(issue.path);
    return withFileName(place && context.isSecret(place) ? withoutSecret(issue, place, words) : issue, root, words);
  });
  return stateOf(root, context, data, shown);
}

/** With no schema to read, a default that a checkbox or a choice could have been cleared from is left out. */
function plainOnes(defaults: unknown): unknown {
  if (defaults === true || Array.isArray(defaults)) return undefined;
  if (!isPlainObject(defaults)) return defaults;
  const entries = Object.entries(defaults).map(([key, value]) => [key, plainOnes(value)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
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
    field: (name) => fieldAt(placeOf(name), context) as FormField<never>,
    withError: (name, message) =>
      stateOf<S>(root, shared, undefined, [...issues, { path: name && placeOf(name).name, message }]),
  };
}
