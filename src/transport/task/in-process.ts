import { CgiEnv } from "../../env/cgi-env.js";
import { builtin } from "../../lazy/builtin.js";
import { writeLog } from "../process/descriptors.js";
import { type StandIn, standIns } from "../process/stand-in.js";
import type { WithEnv } from "../process/surroundings.js";
import { Attempt } from "./attempt.js";
import type { Definition } from "./definition.js";
import type { Handover } from "./handover.js";
import { openLog } from "./log.js";
import { tooManyRunning } from "./slots.js";

const running: WeakMap<Definition, number> = /* @__PURE__ */ new WeakMap();

/** For a handler under `invoke`, which has no script to start. */
export function startInProcess(definition: Definition, source: WithEnv, handover: string, standIn: StandIn): void {
  const fs = builtin("node:fs");
  const count = (change: number): unknown => running.set(definition, (running.get(definition) ?? 0) + change);
  if ((running.get(definition) ?? 0) >= definition.maxRunning) throw tooManyRunning(definition);
  const log = definition.log === undefined ? undefined : openLog(definition, source).descriptor;
  const { data, variables } = JSON.parse(handover) as Handover;
  const env = new CgiEnv(variables);
  standIns.set(env, standIn);
  const attempt = new Attempt(definition.name, (entry, isFailure) => {
    if (log !== undefined) fs.writeSync(log, entry);
    else if (isFailure) writeLog(entry);
  });
  count(1);
  const ending = new Promise(setImmediate).then(() => attempt.run(definition, data, env));
  standIn.adoptTask(
    ending.finally(() => {
      count(-1);
      if (log !== undefined) fs.closeSync(log);
    }),
  );
}
