import { builtin } from "../../lazy/builtin.js";

/** Changes when the file at `path` is replaced, rewritten or removed. */
export function fileIdentity(path: string): string | undefined {
  try {
    const { dev, ino, mtimeNs } = builtin("node:fs").statSync(path, { bigint: true });
    return `${dev} ${ino} ${mtimeNs}`;
  } catch {
    return undefined;
  }
}

/**
 * The name of a Unix socket. Closing a socket removes the name that it was bound to, even if that has since become a
 * newer instance's. So it is bound to a draft name, and moved into place when it is ready.
 */
export class SocketFile {
  readonly draft: string;
  readonly #path: string;
  #identity: string | undefined;

  /** `owner` is the process that will publish it. */
  constructor(path: string, owner: number = process.pid) {
    const { dirname, join, resolve } = builtin("node:path");
    this.#path = resolve(path);
    // Short, because an address has room for about a hundred bytes.
    this.draft = join(dirname(path), `.~${owner.toString(36)}`);
  }

  get isOurs(): boolean {
    return this.#identity !== undefined && fileIdentity(this.#path) === this.#identity;
  }

  /** A killed process with the same id may have left one. */
  clearDraft(): void {
    builtin("node:fs").rmSync(this.draft, { force: true });
  }

  /** Gives the draft its real name, if it is still a draft. Peers see the old socket or this one, and never a gap. */
  publish(mode?: number): void {
    const fs = builtin("node:fs");
    if (!fs.existsSync(this.draft)) return;
    if (this.#identity === undefined) process.on("exit", () => this.release());
    if (mode !== undefined) fs.chmodSync(this.draft, mode);
    this.#identity = fileIdentity(this.draft);
    fs.renameSync(this.draft, this.#path);
  }

  release(): void {
    if (this.isOurs) builtin("node:fs").rmSync(this.#path, { force: true });
  }
}
