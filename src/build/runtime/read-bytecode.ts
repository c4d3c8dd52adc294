// Node compiles each of its own functions at its first call, so this calls as few, and as small, as it can.
import type { Stats } from "node:fs";
import { privateFolder, privateFolderFault } from "../../transport/process/private-folder.js";

/**
 * A script's entry in the bytecode cache. The file holds the bytecode, the key, the bytecode again, and `kinds` in four
 * bytes. V8 runs damaged bytecode without noticing, and comparing two copies is far quicker than loading a checksum.
 */
export interface CacheEntry {
  path: string;
  /** Names the build, the Node, and the state of the built file. */
  key: Buffer;
  /** Absent unless the file is there, trusted, whole, and for this key. */
  bytecode?: Uint8Array;
  /** A bit for each kind of request whose functions the bytecode has. */
  kinds: number;
  /** The built file's, when the key was made. */
  stats: Stats;
}

export const ENTRY_PREFIX = "bytecode-";

export function hashOf(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}

/** `undefined` if there can be no cache here. A script and each of its packs have one entry, which a rebuild replaces. */
export function readBytecode(file: string, buildId: string, pack: string = ""): CacheEntry | undefined {
  const fs = process.getBuiltinModule("node:fs");
  let entry: CacheEntry | undefined;
  let descriptor: number | undefined;
  try {
    const folder = privateFolder();
    if (!process.geteuid || privateFolderFault(folder)) return undefined;
    // No edit can keep the time of the last change, as it can keep the size and the time of modification.
    const stats = fs.statSync(file);
    const key = Buffer.from(
      `${buildId} ${process.version} ${process.execPath} ${file} ${stats.ino} ${stats.size} ${stats.ctimeMs}`,
    );
    entry = { path: `${folder}/${ENTRY_PREFIX}${hashOf(file + pack)}`, key, kinds: 0, stats };

    descriptor = fs.openSync(entry.path, fs.constants.O_NOFOLLOW | fs.constants.O_NONBLOCK);
    const { uid, mode, size } = fs.fstatSync(descriptor);
    if (uid !== process.geteuid() || mode & 0o022) return entry;
    const length = (size - key.length - 4) / 2;
    const [bytecode, storedKey, copy] = [new Uint8Array(length), new Uint8Array(key.length), new Uint8Array(length)];
    const kinds = new Int32Array(1);
    const isRead = fs.readvSync(descriptor, [bytecode, storedKey, copy, kinds]) === size;
    if (isRead && key.equals(storedKey) && key.equals.call(bytecode, copy)) {
      entry.bytecode = bytecode;
      entry.kinds = kinds[0] as number;
    }
  } catch {
    // It is missing or damaged, and will be written again.
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
  return entry;
}
