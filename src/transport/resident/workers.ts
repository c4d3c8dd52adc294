import type { Cluster } from "node:cluster";
import { logEntry } from "../../exchange/log-text.js";
import { builtin } from "../../lazy/builtin.js";
import { writeLog } from "../process/descriptors.js";
import { announcement, type ServerCommand } from "./listen.js";
import type { SocketFile } from "./socket-file.js";

const RESTART_MS = 100;

export function loadCluster(): Cluster {
  return builtin("node:cluster") as unknown as Cluster;
}

/** Keeps the workers running until SIGTERM. The workers run this same script, and share its socket. */
export function superviseWorkers(command: ServerCommand, file: SocketFile | undefined, shutdownTimeout: number): void {
  const count = command.workers ?? 1;
  const cluster = loadCluster();
  // Workers accept for themselves. Handing connections on would lose those in transit when one stops.
  cluster.schedulingPolicy = cluster.SCHED_NONE;
  let hasListened = false;
  let exitCode: number | undefined;
  const workers = (): NonNullable<Cluster["worker"]>[] =>
    Object.values(cluster.workers ?? {}).filter((w) => w !== undefined);
  let living = 0;
  const fork = (): void => {
    if (exitCode !== undefined) return;
    living++;
    cluster.fork().on("error", () => {});
  };
  const exitIfDone = (): void => {
    if (living === 0) process.exit(exitCode);
  };
  const stop = (code: number): void => {
    exitCode ??= code;
    file?.release();
    for (const worker of workers()) worker.process.kill("SIGTERM");
    setTimeout(() => {
      for (const worker of workers()) worker.process.kill("SIGKILL");
    }, shutdownTimeout + 2000);
    exitIfDone();
  };

  cluster.on("listening", (_worker, { port }) => {
    // The socket is made anew if every worker has died. By then its name may be a newer instance's.
    if (exitCode === undefined && (!hasListened || file?.isOurs)) file?.publish(command.socketMode);
    if (!hasListened) writeLog(logEntry(`${announcement(command, port)} with ${count} workers`));
    hasListened = true;
  });
  cluster.on("exit", (worker, code, signal) => {
    living--;
    if (exitCode !== undefined) exitIfDone();
    else if (!hasListened) stop(1);
    else {
      writeLog(logEntry(`Worker ${worker.process.pid} ended (${signal ?? code}). Starting another.`));
      setTimeout(fork, RESTART_MS);
    }
  });
  for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, () => stop(0));
  for (let index = 0; index < count; index++) fork();
}
