import { builtin } from "../../lazy/builtin.js";
import { planPartingWork } from "../../transport/process/parting-work.js";
import { claimPrivateFolder, privateFolder } from "../../transport/process/private-folder.js";
import type { Loaded } from "./loaded.js";
import { type CacheEntry, ENTRY_PREFIX, hashOf } from "./read-bytecode.js";

const HOUR_MS = 3_600_000;
const KEPT_MS = 14 * 24 * HOUR_MS;
const KEPT_BYTES = 100_000_000;
/** Two changes this close may get the same time: on a file system that keeps fractions of a second, and on one that does not. */
const [FINE_TICK_MS, COARSE_TICK_MS] = [20, 2000];

/**
 * V8 compiles a function when it first runs, so bytecode covers only what its requests have done. It is saved again for
 * each new kind of request, of which there are at most 32.
 */
export function keepBytecode(loaded: Loaded, entry: CacheEntry): void {
  const { REQUEST_METHOD, PATH_INFO = "", HTTP_COOKIE, QUERY_STRING } = process.env;
  const kind = 1 << (hashOf(`${REQUEST_METHOD} ${PATH_INFO.split("/", 2)[1]} ${!HTTP_COOKIE} ${!QUERY_STRING}`) >>> 27);
  const kinds = loaded.script.cachedDataRejected ? 0 : entry.kinds;
  // The script may change TMPDIR.
  const folder = privateFolder();
  if (!(kinds & kind)) planPartingWork(() => save(loaded, { ...entry, kinds: kinds | kind }, folder));
}

function save(loaded: Loaded, { path, key, kinds, stats }: CacheEntry, folder: string): void {
  const fs = builtin("node:fs");
  claimPrivateFolder(folder);
  removeOldEntries(folder);
  if (!isSettled(loaded, stats.ctimeMs)) return;
  const draft = `${path}.${process.pid}-${Date.now()}`;
  const descriptor = fs.openSync(draft, "wx", 0o600);
  try {
    const bytecode = loaded.script.createCachedData();
    fs.writeFileSync(descriptor, Buffer.concat([bytecode, key, bytecode, new Uint8Array(Int32Array.of(kinds).buffer)]));
    fs.renameSync(draft, path);
  } catch {
    fs.unlinkSync(draft);
  }
}

/** Whether the file that the key describes is the one that is running, and could not change without the key changing. */
function isSettled({ file, section }: Loaded, changedAt: number): boolean {
  const fs = builtin("node:fs");
  const tick = changedAt % 1000 === 0 ? COARSE_TICK_MS : FINE_TICK_MS;
  return (
    Math.abs(Date.now() - changedAt) > tick &&
    fs.readFileSync(file, "utf8").replaceAll("\x01", "/").includes(section("program")) &&
    fs.statSync(file).ctimeMs === changedAt
  );
}

/** One that is still in use is written again by its next request. */
function removeOldEntries(folder: string): void {
  const fs = builtin("node:fs");
  const entries = fs.readdirSync(folder).flatMap((name) => {
    const stats = fs.lstatSync(`${folder}/${name}`, { throwIfNoEntry: false });
    return name.startsWith(ENTRY_PREFIX) && stats?.isFile()
      ? { name, size: stats.size, age: Date.now() - stats.mtimeMs }
      : [];
  });
  let total = 0;
  for (const { name, size, age } of entries.sort((left, right) => left.age - right.age)) {
    total += size;
    const isDraft = name.includes(".");
    if (total > KEPT_BYTES || age > (isDraft ? HOUR_MS : KEPT_MS)) fs.rmSync(`${folder}/${name}`, { force: true });
  }
}
