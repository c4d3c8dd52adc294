import { CgiEnv } from "../../env/cgi-env.js";
import { builtin } from "../../lazy/builtin.js";
import { writeLog } from "../process/descriptors.js";
import { type StandIn, standIns } from "../process/stand-in.js";
import type { WithEnv } from "../process/surroundings.js";
import { Attempt } from "./attempt.js";
import type { Definition } from "./definition.js";
import type { Handover } from "./handover.js";
import { openLog } from "./log.js";

/** For a handler under `invoke`, which has no script to start. */
export function startInProcess(definition: Definition, source: WithEnv, handover: string, standIn: StandIn): void {
  const fs = builtin("node:fs");
  const log = definition.log === undefined ? undefined : openLog(definition, source).descriptor;
  const { data, variables } = JSON.parse(handover) as Handover;
  const env = new CgiEnv(variables);
  standIns.set(env, standIn);
  const attempt = new Attempt(definition, (entry) => {
    if (log !== undefined) fs.writeSync(log, entry);
    else if (attempt.result?.error !== undefined) writeLog(entry);
  });
  const ending = new Promise(setImmediate).then(() => attempt.run(data, env));
  standIn.adoptTask(ending.finally(() => log !== undefined && fs.closeSync(log)));
}
