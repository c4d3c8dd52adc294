import type { AddressInfo } from "node:net";
import { logEntry } from "../exchange/log-text.js";
import type { Settings } from "../exchange/options.js";
import type { Handler } from "../request/request.js";
import { fastCgiProtocol } from "./fastcgi/protocol.js";
import { writeLog } from "./process/descriptors.js";
import type { Protocol } from "./resident/connection.js";
import { announcement, clearStaleSocket, listenOn, type ServerCommand } from "./resident/listen.js";
import { ResidentServer } from "./resident/server.js";
import { SocketFile } from "./resident/socket-file.js";
import { loadCluster, superviseWorkers } from "./resident/workers.js";
import { ScgiConnection } from "./scgi/connection.js";

const SCGI: Protocol = { connect: (socket, service) => new ScgiConnection(socket, service) };

/** Serves until stopped. With no command, it tries the socket on fd 0, and returns false if that is not listening. */
export async function serveResident(
  handler: Handler,
  settings: Settings,
  command: ServerCommand | undefined,
): Promise<boolean> {
  const resident = new ResidentServer(handler, settings, command?.protocol === "scgi" ? SCGI : fastCgiProtocol());
  if (command === undefined) {
    // FastCGI §2.2. Any parent may hand over a socket, so only a successful listen proves it.
    const isListening = await listenOn(resident.listener, { fd: 0 }).then(
      () => true,
      () => false,
    );
    if (isListening) resident.takeOverProcess();
    return isListening;
  }
  const isWorker = command.workers !== undefined && loadCluster().isWorker;
  const { address, workers } = command;
  const file = "path" in address ? new SocketFile(address.path, isWorker ? process.ppid : process.pid) : undefined;
  if (!isWorker && "path" in address) {
    await clearStaleSocket(address.path);
    file?.clearDraft();
  }
  if (!isWorker && workers !== undefined) {
    superviseWorkers(command, file, resident.options.shutdownTimeout);
    return true;
  }
  resident.takeOverProcess();
  await listenOn(resident.listener, file ? { path: file.draft } : address);
  if (isWorker) return true;
  file?.publish(command.socketMode);
  resident.socketFile = file;
  writeLog(logEntry(announcement(command, (resident.listener.address() as AddressInfo).port)));
  return true;
}
