// The only code that a built file has outside comments. It is ES5, so that a runtime of any age gets as far as saying
// that it is too old.
import { isTooOld, refuseToRun } from "../../lazy/old-runtime.js";

/** Each part is a comment in an empty function, because V8 skips a comment several times faster than code or a string. */
declare const sections: Record<string, () => void>;
declare const ownRequire: NodeJS.Require | false;
declare const Deno: { mainModule: string };

var DRAIN_MS = 2000;

function start(): void {
  var load = process.getBuiltinModule;
  // Deno reads the file as an ES module.
  var file = ownRequire ? __filename : load("fs").realpathSync(new URL(Deno.mainModule));
  // Bun and Deno drop comments.
  var whole = process.versions.bun || process.versions.deno ? load("fs").readFileSync(file, "utf8") : "";
  var section = (name: string): string => {
    var source = whole || String(sections[name]);
    var from = source.indexOf("{/*", whole ? whole.indexOf(`/**/${name}:`) : 0) + 3;
    return source.slice(from, whole ? whole.indexOf("*/", from) : -3).replaceAll("\x01", "/");
  };
  var loader = load("vm").runInThisContext(section("loader"));
  loader(section, file, ownRequire || load("module").createRequire(file));
}

/** With input unread, mod_cgid would send an empty reply in place of the 500. */
function drain(): void {
  var left = Number(process.env.CONTENT_LENGTH) || (process.env.HTTP_TRANSFER_ENCODING ? Infinity : 0);
  if (left === 0) return;
  var exit = (): void => process.exit(1);
  setTimeout(exit, DRAIN_MS);
  process.stdin.on("end", exit).on("data", (chunk) => {
    left -= chunk.length;
    if (left <= 0) exit();
  });
}

if (!isTooOld()) start();
else {
  refuseToRun();
  if (typeof process !== "undefined") drain();
}
