import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import type { TaskResult } from "../transport/process/stand-in.js";
import { pendingConnections, StartedTasks } from "./started-tasks.js";

export interface TaskWatcher {
  address: string;
  tasks: StartedTasks;
  /** Closes at once if no task was started, and otherwise in the background. */
  closeWhenIdle(onClose: () => void): Promise<void>;
}

/** A socket's address has room for about a hundred bytes. */
const MAX_FOLDER_BYTES = 70;

/** Listens for a script's tasks. Each holds a connection for as long as its process lives, however that ends. */
export async function watchTasks(): Promise<TaskWatcher> {
  const parent = Buffer.byteLength(tmpdir()) > MAX_FOLDER_BYTES ? "/tmp" : tmpdir();
  const folder = mkdtempSync(join(parent, "typed-cgi-watch-"));
  const address = process.platform === "win32" ? `\\\\.\\pipe\\${basename(folder)}` : join(folder, "tasks");
  const tasks = new StartedTasks();
  const server = createServer((connection) => tasks.add(resultOn(connection)));
  await once(server.listen(address).unref(), "listening");
  return {
    address,
    tasks,
    async closeWhenIdle(onClose): Promise<void> {
      const close = (): void => {
        server.close();
        rmSync(folder, { recursive: true, force: true });
        onClose();
      };
      await pendingConnections();
      if (tasks.isEmpty) close();
      else void tasks.results().then(close);
    },
  };
}

/** The starter sends the result that stands if the task's process dies, and that process sends the real one. */
function resultOn(connection: Socket): Promise<TaskResult> {
  let text = "";
  connection.setEncoding("utf8").on("error", () => {});
  connection.on("data", (chunk: string) => {
    text += chunk;
  });
  return new Promise((resolve) => {
    connection.on("close", () => {
      const last = text.split("\n").at(-2) ?? '{"name":"","error":"The script ended while it was starting a task."}';
      const { name, error } = JSON.parse(last) as TaskResult;
      resolve({ name, error });
    });
  });
}
