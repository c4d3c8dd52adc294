import { closeSync, openSync, readSync } from "node:fs";

const ELF_MACHINES: Readonly<Record<number, string>> = {
  3: "ia32",
  8: "mips",
  21: "ppc64",
  40: "arm",
  62: "x64",
  183: "arm64",
  243: "riscv64",
};

/** What a compiled file was made for, such as `linux-x64`. `undefined` for any other file. */
export function platformOf(path: string): string | undefined {
  const head = Buffer.alloc(20);
  const descriptor = openSync(path, "r");
  readSync(descriptor, head);
  closeSync(descriptor);
  if (head.toString("latin1", 0, 4) === "\x7fELF") {
    const machine = head[5] === 2 ? head.readUInt16BE(18) : head.readUInt16LE(18);
    return `${head[7] === 9 ? "freebsd" : "linux"}-${ELF_MACHINES[machine] ?? `machine ${machine}`}`;
  }
  if (head.readUInt32LE(0) === 0xfeedfacf) return head[4] === 12 ? "darwin-arm64" : "darwin-x64";
  if (head.readUInt32BE(0) === 0xcafebabe) return "darwin";
  return head.toString("latin1", 0, 2) === "MZ" ? "win32" : undefined;
}

/** Whether a file with a run bit is a compiled program, rather than a library or a script. */
export function isProgram(path: string): boolean {
  return !/\.(?:node|bare|dylib|dll|exe|so(?:\.\d+)*)$/.test(path) && platformOf(path) !== undefined;
}
