/** An author's markup inside an attribute's value, a script or a style sheet. */
export interface Run {
  readonly written: string;
  /** As the language reads it, with character references decoded. */
  readonly plain: string;
}

/**
 * Follows the syntax inside one region, and says how a value is spelled there. It knows nothing of HTML's escapes.
 * `next` is the markup that follows the value.
 */
export interface Language {
  /** Whether a fragment here is more of the author's code, even if it seems to hold tags. */
  readonly isCode?: boolean;
  /** Whether it is text with no syntax at all. */
  readonly isProse?: boolean;
  /** Whether `false` here is a word, and not what `condition && text` leaves. */
  spellsFalse?(next: string): boolean;
  markup(run: Run): void;
  /** Spells a value as a whole. `undefined` asks for its text, or for that of each of its items. */
  data?(value: unknown, next: string): string | undefined;
  text(text: string, next: string, value: unknown): string;
  /** The last word on all that was written, since a URL can be judged only when it is whole. */
  finish?(written: string): string;
}
