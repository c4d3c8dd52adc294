import type { SourceMap, SourceMapping } from "node:module";
import { builtin } from "../../lazy/builtin.js";
import { deferFetchParserFailure } from "../../lazy/fetch-parser.js";
import { guardCgiProcess, isCgiProcess } from "../../transport/cgi/transport.js";

import type { Loaded } from "./loaded.js";
import { loadPack, unpacked } from "./packs.js";
import { keepBytecode } from "./write-bytecode.js";

declare const __typedCgi: Loaded;

export { startResidentCopy } from "../../transport/warm/start.js";

/** `typed-cgi build` calls this before the script's modules load, so that what they throw or print is handled too. */
export function preload(): void {
  mapStackTraces(__typedCgi.name);
  deferFetchParserFailure();
  __typedCgi.unpack = loadPack;
  if (!isCgiProcess()) return;
  guardCgiProcess();
  if (__typedCgi.cache) keepBytecode(__typedCgi, __typedCgi.cache);
}

/** Node's --enable-source-maps would parse the map at every start. This waits until a stack is read. */
function mapStackTraces(bundle: string): void {
  let map: SourceMap | undefined;
  const describe = (frame: NodeJS.CallSite): string => {
    const [line, column] = [frame.getLineNumber() ?? 1, frame.getColumnNumber() ?? 1];
    if (frame.getFileName() !== bundle) return String(frame);
    map ??= new (builtin("node:module").SourceMap)(JSON.parse(unpacked("sourceMap")));
    const { originalSource, originalLine, originalColumn } = map.findEntry(line - 1, column - 1) as SourceMapping;
    if (originalSource === undefined) return String(frame);
    // The library's own files are mapped as a whole, to their first character.
    const position = originalLine + originalColumn > 0 ? `:${originalLine + 1}:${originalColumn + 1}` : "";
    return String(frame).replace(`${bundle}:${line}:${column}`, () => originalSource + position);
  };
  Error.prepareStackTrace = (error, frames): string =>
    [Error.prototype.toString.call(error), ...frames.map(describe)].join("\n    at ");
}
