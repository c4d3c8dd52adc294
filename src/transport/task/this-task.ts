import { isCgiProcess } from "../cgi/transport.js";
import { TASK_FLAG } from "./entry.js";
import { receiveHandover } from "./handover.js";
import { TaskProcess } from "./task-process.js";

/**
 * Set if `start` began this process. It takes charge as this module loads, so that the clock and the log cover the
 * script's top level. A build puts it before the script's modules. Where it cannot, the starter's own deadline covers
 * those that come first.
 */
export const thisTask: TaskProcess | undefined = takeCharge();

function takeCharge(): TaskProcess | undefined {
  const [, , flag, name = ""] = process.argv;
  if (flag !== TASK_FLAG || isCgiProcess()) return undefined;
  // A process may hold two copies of the library, and the handover can be read only once.
  const shared = globalThis as { [key: symbol]: TaskProcess | undefined };
  const key = Symbol.for("typed-cgi.task");
  const handover = shared[key] ? undefined : receiveHandover();
  if (handover) shared[key] = new TaskProcess(name, handover);
  return shared[key];
}
