// The only code that a built file has outside comments. It is ES5, so that a runtime of any age gets as far as saying
// that it is too old.
import type { Section } from "./loaded.js";

/** Each part is a comment in an empty function, because V8 skips a comment several times faster than code or a string. */
declare const sections: Record<string, () => void>;

function section(name: string): string {
  var source = String(sections[name]);
  return source.slice(source.indexOf("*") + 1, -3).replace(/\x01/g, "/");
}

process.getBuiltinModule("vm").runInThisContext(section("loader"))(section satisfies Section, __filename, require);
