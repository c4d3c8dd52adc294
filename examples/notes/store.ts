import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { createFile, listFiles } from "../shared/files.js";

/** It names a folder, so it can have no dot or slash. */
export const NoteId: z.ZodString = z.string().regex(/^[\w-]{1,64}$/, "An id has up to 64 letters, digits, - and _.");

export interface Revision {
  revision: number;
  text: string;
}

/** A folder for each note, and a file for each of its revisions. */
export class NoteStore {
  constructor(private readonly folder: string) {}

  ids(): string[] {
    return listFiles(this.folder).sort();
  }

  latest(id: string): Revision | undefined {
    const revision = listFiles(this.path(id)).reduce((highest, name) => Math.max(highest, Number(name)), 0);
    return revision === 0 ? undefined : { revision, text: readFileSync(join(this.path(id), String(revision)), "utf8") };
  }

  /** False if that revision already exists. */
  add(id: string, { revision, text }: Revision): boolean {
    return createFile(join(this.path(id), String(revision)), text);
  }

  private path(id: string): string {
    return join(this.folder, NoteId.parse(id));
  }
}
