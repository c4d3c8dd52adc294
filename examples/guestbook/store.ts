import { createHash, randomBytes, randomUUID, scryptSync, timingSafeEqual } from "node:crypto";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Upload } from "typed-cgi";
import { createFile, listFiles } from "../shared/files.js";

export interface Entry {
  author: string;
  message: string;
  time: string;
  picture?: { file: string; name: string };
}

export const PICTURE_EXTENSIONS: Record<string, string> = {
  "image/png": "png",
  "image/jpeg": "jpg",
  "image/gif": "gif",
  "image/webp": "webp",
};

/** One file for each entry and each account, so that processes never write to the same file. */
export class Guestbook {
  readonly pictures: string;

  constructor(private readonly folder: string) {
    this.pictures = join(folder, "pictures");
    mkdirSync(this.pictures, { recursive: true, mode: 0o700 });
  }

  /** Made on first use. If several processes race, all of them read the winner's. */
  sessionSecret(): string {
    const path = join(this.folder, "secret");
    if (!existsSync(path)) createFile(path, randomBytes(32).toString("hex"));
    return readFileSync(path, "utf8");
  }

  /** The first login under a name claims it. */
  logIn(name: string, password: string): boolean {
    const path = join(this.folder, "accounts", createHash("sha256").update(name.toLowerCase()).digest("hex"));
    const hash = (salt: string): Buffer => scryptSync(password, salt, 32);
    if (!existsSync(path)) {
      const salt = randomUUID();
      if (createFile(path, `${salt}:${hash(salt).toString("hex")}`)) return true;
    }
    const [salt = "", stored = ""] = readFileSync(path, "utf8").split(":");
    return timingSafeEqual(hash(salt), Buffer.from(stored, "hex"));
  }

  async add(author: string, message: string, upload: Upload | undefined): Promise<void> {
    const id = `${Date.now()}-${randomUUID()}`;
    const entry: Entry = { author, message, time: new Date().toISOString() };
    if (upload) {
      entry.picture = { file: `${id}.${PICTURE_EXTENSIONS[upload.type]}`, name: upload.name };
      await upload.saveTo(join(this.pictures, entry.picture.file));
    }
    createFile(join(this.folder, "entries", id), JSON.stringify(entry));
  }

  newest(count: number): Entry[] {
    const folder = join(this.folder, "entries");
    const names = listFiles(folder).sort().reverse().slice(0, count);
    return names.map((name) => JSON.parse(readFileSync(join(folder, name), "utf8")) as Entry);
  }
}
