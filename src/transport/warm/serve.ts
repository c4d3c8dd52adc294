import type { Settings } from "../../exchange/options.js";
import { builtin } from "../../lazy/builtin.js";
import type { Handler } from "../../request/request.js";
import { fastCgiProtocol } from "../fastcgi/protocol.js";
import { writeLog } from "../process/descriptors.js";
import { isLive, listenOn } from "../resident/listen.js";
import { ResidentServer } from "../resident/server.js";

const CHECK_MS = 250;

/** Serves as the resident copy of a `--warm` build, until it is idle, rebuilt or replaced. */
export async function serveWarm(handler: Handler, settings: Settings, socket: string): Promise<void> {
  const fs = builtin("node:fs");
  const { basename, dirname } = builtin("node:path");
  const server = new ResidentServer(handler, settings, fastCgiProtocol());
  server.isRelayed = true;

  // A socket's address has room for about a hundred bytes, so it is used relative to its folder.
  const inFolder = <Result>(action: () => Result): Result => {
    const home = process.cwd();
    process.chdir(dirname(socket));
    try {
      return action();
    } finally {
      process.chdir(home);
    }
  };
  const isTaken = await inFolder(() => isLive(`./${basename(socket)}`));
  if (!isTaken) {
    const draft = `${basename(socket)}.${process.pid}`;
    server.takeOverProcess();
    await inFolder(() => listenOn(server.listener, { path: `./${draft}` }));
    // In one step, so that a launcher sees a dead socket or a listening one, and never a gap.
    fs.renameSync(`${dirname(socket)}/${draft}`, socket);
  }
  fs.rmSync(`${socket}.starting`, { force: true });
  if (isTaken) process.exit(0);

  // This process has no log of its own that anyone watches, so a request's output goes to the host's, as when cold.
  process.stderr.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const text = Buffer.from(chunk).toString();
    if (server.currentExchange) server.currentExchange.print(text);
    else writeLog(text);
    (rest.find((argument) => typeof argument === "function") as (() => void) | undefined)?.();
    return true;
  };
  retireWhenDue(server, socket, process.argv[1] as string);
}

function retireWhenDue(server: ResidentServer, socket: string, script: string): void {
  const fs = builtin("node:fs");
  const identity = (path: string): string => {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    return `${stats?.ino} ${stats?.mtimeMs}`;
  };
  const [ownSocket, ownScript] = [identity(socket), identity(script)];
  const releaseSocket = (): void => {
    if (identity(socket) === ownSocket) fs.rmSync(socket, { force: true });
  };
  process.on("exit", releaseSocket);
  let lastCount = 0;
  let lastBusy = Date.now();
  setInterval(() => {
    const { admitted, running } = server.counts;
    if (admitted !== lastCount || running > 0) lastBusy = Date.now();
    lastCount = admitted;
    const isIdle = Date.now() - lastBusy >= server.options.warmTimeout;
    if (!isIdle && identity(socket) === ownSocket && identity(script) === ownScript) return;
    // The name goes first: a later launcher then runs cold, and one that has connected is still served.
    releaseSocket();
    server.stop(0);
  }, CHECK_MS);
}
