import type { ListenOptions, Server } from "node:net";
import { builtin } from "../../lazy/builtin.js";

export interface ServerCommand {
  protocol: "fastcgi" | "scgi";
  address: { path: string } | { host: string; port: number };
  workers: number | undefined;
  socketMode: number | undefined;
}

export function listenOn(server: Server, address: ListenOptions | { fd: number }): Promise<void> {
  return new Promise((resolve, reject) => {
    server.once("error", reject).listen({ ...address, backlog: 1024 }, () => {
      server.off("error", reject);
      resolve();
    });
  });
}

/** Removes a socket file that nothing listens on. A live socket, or a file of another kind, is an error. */
export async function clearStaleSocket(path: string): Promise<void> {
  const fs = builtin("node:fs");
  // The kernel would cut a longer path short, and bind somewhere else.
  if (Buffer.byteLength(path) > 103) throw new Error(`The socket path ${path} is too long; it may have 103 bytes.`);
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  if (stats === undefined) return;
  if (!stats.isSocket()) throw new Error(`${path} exists and is not a socket.`);
  if (await isLive(path)) throw new Error(`Another process is listening on ${path}.`);
  fs.rmSync(path, { force: true });
}

export function isLive(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = builtin("node:net").connect(path, () => {
      probe.destroy();
      resolve(true);
    });
    probe.on("error", ({ code }: NodeJS.ErrnoException) => resolve(code !== "ECONNREFUSED" && code !== "ENOENT"));
  });
}

export function announcement({ protocol, address }: ServerCommand, port: number | undefined): string {
  const where = "path" in address ? address.path : `${address.host}:${port}`;
  return `Serving ${protocol === "scgi" ? "SCGI" : "FastCGI"} on ${where}`;
}
