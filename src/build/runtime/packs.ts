import { builtin } from "../../lazy/builtin.js";
import { isCgiProcess } from "../../transport/cgi/transport.js";
import type { Loaded } from "./loaded.js";
import { readBytecode } from "./read-bytecode.js";
import { keepBytecode } from "./write-bytecode.js";

declare const __typedCgi: Loaded;

/** The text of a section that the build has compressed. */
export function unpacked(section: string): string {
  return builtin("node:zlib")
    .inflateSync(Buffer.from(__typedCgi.section(section), "base64"))
    .toString();
}

/** Compiles code that the build has cut out of the program. It keeps bytecode as the program does. */
export function loadPack(index: number): unknown {
  const name = `pack${index}`;
  const cache =
    __typedCgi.cache && isCgiProcess() ? readBytecode(__typedCgi.file, String(__typedCgi.cache.key), name) : undefined;
  const script = new (builtin("node:vm").Script)(unpacked(name), {
    filename: `typed-cgi-${name}`,
    cachedData: cache?.bytecode,
  });
  if (cache) keepBytecode({ ...__typedCgi, script }, cache);
  return script.runInThisContext();
}
