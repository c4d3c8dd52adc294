import type { Settings } from "../../exchange/options.js";
import { builtin } from "../../lazy/builtin.js";
import type { Handler } from "../../request/request.js";
import { writeLog } from "../process/descriptors.js";
import { isLive, listenOn } from "../resident/listen.js";
import { ResidentServer } from "../resident/server.js";
import { fileIdentity, SocketFile } from "../resident/socket-file.js";
import { warmBuildId } from "./build-id.js";
import { WarmConnection } from "./connection.js";

const CHECK_MS = 250;

/** Serves as the resident copy of a `--warm` build, until it is idle, rebuilt or replaced. */
export async function serveWarm(handler: Handler, settings: Settings, socket: string): Promise<void> {
  const { basename, dirname } = builtin("node:path");
  const server = new ResidentServer(handler, settings, { connect: (...args) => new WarmConnection(...args) });
  const file = new SocketFile(socket);
  const script = process.argv[1] as string;
  const ownScript = fileIdentity(script);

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
  // The script may have been replaced since the relay named this socket.
  const isWanted = warmBuildId(script) === basename(socket) && !(await inFolder(() => isLive(`./${basename(socket)}`)));
  if (isWanted) {
    server.takeOverProcess();
    file.clearDraft();
    await inFolder(() => listenOn(server.listener, { path: `./${basename(file.draft)}` }));
    file.publish();
    server.socketFile = file;
  }
  builtin("node:fs").rmSync(`${socket}.starting`, { force: true });
  if (!isWanted) process.exit(0);
  logToRequests(server);
  retireWhenDue(server, () => !file.isOurs || fileIdentity(script) !== ownScript);
}

/** This process has no log of its own that anyone watches, so a request's output goes to the host's, as when cold. */
function logToRequests(server: ResidentServer): void {
  process.stderr.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const text = Buffer.from(chunk).toString();
    if (server.currentExchange) server.currentExchange.print(text);
    else writeLog(text);
    (rest.find((argument) => typeof argument === "function") as (() => void) | undefined)?.();
    return true;
  };
}

function retireWhenDue(server: ResidentServer, isReplaced: () => boolean): void {
  let lastCount = 0;
  let lastBusy = Date.now();
  setInterval(() => {
    const { admitted, running } = server.counts;
    if (admitted !== lastCount || running > 0) lastBusy = Date.now();
    lastCount = admitted;
    // Its requests take as long as they would have taken cold.
    if (Date.now() - lastBusy >= server.options.warmTimeout || isReplaced()) server.stop(0, Infinity);
  }, CHECK_MS);
}
