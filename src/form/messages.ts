/**
 * A form's words. As the `messages` option, it may leave any out, and those stay English. The comments give the English.
 *
 * @example
 * const german = {
 *   required: "Füllen Sie dieses Feld aus.",
 *   maxLength: (count) => `Höchstens ${count} Zeichen.`,
 * } satisfies Partial<FormMessages>;
 */
export interface FormMessages {
  /** "Fill in this field." */
  required: string;
  /** "Tick this box to continue." */
  tick: string;
  /** "Choose one of the options." */
  chooseOne: string;
  /** "Choose at least one." */
  chooseSome: string;
  /** "Add at least one." */
  addSome: string;
  /** "Choose a file." */
  chooseFile: string;

  /** "This is not valid." */
  invalid: string;
  /** "This is not in the expected form." */
  format: string;
  /** "Enter a number, such as 42 or 1.5." */
  number: string;
  /** "Enter a whole number." */
  integer: string;
  /** "Enter an email address, such as name@example.com." */
  email: string;
  /** "Enter a web address, such as https://example.com." */
  url: string;
  /** "Enter a phone number with its country code, such as +442079460000." */
  phone: string;
  /** "Enter a date, such as 2026-03-04." */
  date: string;
  /** "Enter a time, such as 15:30." */
  time: string;
  /** "Enter a date and time." */
  dateTime: string;
  /** "The form has changed. Load the page again." */
  changed: string;
  /** For any other fault in what was sent. `reason` is in English, such as "There is no such date or time." */
  unreadable(reason: string): string;

  /** "Use at least 3 characters." */
  minLength(count: number): string;
  /** "Use at most 3 characters." */
  maxLength(count: number): string;
  /** "Use exactly 3 characters." */
  exactLength(count: number): string;
  /** "Choose at least 3." */
  minItems(count: number): string;
  /** "Choose at most 3." */
  maxItems(count: number): string;
  /** "Choose exactly 3." */
  exactItems(count: number): string;
  /** "Enter 3 or more." */
  min(bound: number | bigint): string;
  /** "Enter 3 or less." */
  max(bound: number | bigint): string;
  /** "Enter a number above 3." */
  above(bound: number | bigint): string;
  /** "Enter a number below 3." */
  below(bound: number | bigint): string;
  /** "Enter a multiple of 3." */
  multipleOf(step: number | bigint): string;
  /** "Enter a date on or after 2026-03-04." `day` is written like that. */
  minDate(day: string): string;
  /** "Enter a date on or before 2026-03-04." */
  maxDate(day: string): string;
  /** "Enter a date after 2026-03-04." */
  after(day: string): string;
  /** "Enter a date before 2026-03-04." */
  before(day: string): string;

  /** "Choose a file of at least 5 MB." `size` is written like that. */
  minSize(size: string, bytes: number): string;
  /** "Choose a file of at most 5 MB." */
  maxSize(size: string, bytes: number): string;
  /** "Choose a file of exactly 5 MB." */
  exactSize(size: string, bytes: number): string;
  /** "Choose a PNG or JPEG file." */
  fileType(names: string[]): string;
  /** "Choose a file of another type.", where the types have no short names. */
  otherFileType: string;
  /** "notes.txt: Choose a PNG file.", for one file of several. */
  inFile(name: string, message: string): string;
  /** "That is too much to send at once. Choose at most 256 MB in all.", past `limits.upload`. */
  uploadTooLarge(size: string, bytes: number): string;
  /** "Choose at most 1000 files.", past `limits.files`. */
  tooManyFiles(count: number): string;
}

const characters = (count: number): string => `${count} character${count === 1 ? "" : "s"}`;

const ENGLISH: FormMessages = {
  required: "Fill in this field.",
  tick: "Tick this box to continue.",
  chooseOne: "Choose one of the options.",
  chooseSome: "Choose at least one.",
  addSome: "Add at least one.",
  chooseFile: "Choose a file.",
  invalid: "This is not valid.",
  format: "This is not in the expected form.",
  number: "Enter a number, such as 42 or 1.5.",
  integer: "Enter a whole number.",
  email: "Enter an email address, such as name@example.com.",
  url: "Enter a web address, such as https://example.com.",
  phone: "Enter a phone number with its country code, such as +442079460000.",
  date: "Enter a date, such as 2026-03-04.",
  time: "Enter a time, such as 15:30.",
  dateTime: "Enter a date and time.",
  changed: "The form has changed. Load the page again.",
  unreadable: (reason) => reason,
  minLength: (count) => `Use at least ${characters(count)}.`,
  maxLength: (count) => `Use at most ${characters(count)}.`,
  exactLength: (count) => `Use exactly ${characters(count)}.`,
  minItems: (count) => `Choose at least ${count}.`,
  maxItems: (count) => `Choose at most ${count}.`,
  exactItems: (count) => `Choose exactly ${count}.`,
  min: (bound) => `Enter ${bound} or more.`,
  max: (bound) => `Enter ${bound} or less.`,
  above: (bound) => `Enter a number above ${bound}.`,
  below: (bound) => `Enter a number below ${bound}.`,
  multipleOf: (step) => `Enter a multiple of ${step}.`,
  minDate: (day) => `Enter a date on or after ${day}.`,
  maxDate: (day) => `Enter a date on or before ${day}.`,
  after: (day) => `Enter a date after ${day}.`,
  before: (day) => `Enter a date before ${day}.`,
  minSize: (size) => `Choose a file of at least ${size}.`,
  maxSize: (size) => `Choose a file of at most ${size}.`,
  exactSize: (size) => `Choose a file of exactly ${size}.`,
  fileType: (names) => `Choose a ${names.join(" or ")} file.`,
  otherFileType: "Choose a file of another type.",
  inFile: (name, message) => `${name}: ${message}`,
  uploadTooLarge: (size) => `That is too much to send at once. Choose at most ${size} in all.`,
  tooManyFiles: (count) => `Choose at most ${count} file${count === 1 ? "" : "s"}.`,
};

/** @internal The author's table, with English for what it leaves out. */
export function completeMessages(given: Partial<FormMessages> | undefined): FormMessages {
  if (!given) return ENGLISH;
  const entries = Object.entries(ENGLISH).map(([key, english]) => {
    const own = given[key as keyof FormMessages] ?? english;
    if (typeof own !== typeof english) throw new TypeError(`formState: messages.${key} must be a ${typeof english}.`);
    return [key, own];
  });
  return Object.fromEntries(entries) as FormMessages;
}
