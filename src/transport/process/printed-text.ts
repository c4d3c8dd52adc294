import { escapedControl } from "../../exchange/log-text.js";

/** With a colon after it, this opens each of the library's own log entries. */
const MARK = "typed-cgi";
/** What could move a terminal's cursor. Tabs, line ends and colours cannot. */
const CONTROL = /[\0-\x08\v\f\x0e-\x1a\x1c-\x1f\x7f]|\r(?!\n)|\x1b(?!\[[\d;]*m)/g;
const POSSIBLY_UNSEEN = /\x1b\[[\d;]*m|[\x80-\xff]/g;

/**
 * What a script prints shares a log with the library's entries, and may hold a client's text. It passes through here, so
 * that it can never read as one of them, however it is split into writes.
 */
export class PrintedText {
  isMidLine = false;
  #recent = "";

  /** The mark's colon is escaped as JSON would have it, so that a logger's lines still parse to the same values. */
  pass(bytes: Buffer): Buffer {
    const text = bytes.toString("latin1").replace(CONTROL, escapedControl);
    if (text !== "") this.isMidLine = !text.endsWith("\n");
    const passed = text.replace(/([^:]*)(:|$)/g, (whole, before: string, colon: string) => {
      const seen = this.#recent + before.replace(POSSIBLY_UNSEEN, "");
      this.#recent = colon ? "" : seen.slice(-MARK.length);
      return colon && seen.endsWith(MARK) ? `${before}\\u003a` : whole;
    });
    return Buffer.from(passed, "latin1");
  }
}
