import { logEntry } from "../../exchange/log-text.js";
import { builtin } from "../../lazy/builtin.js";
import { writeLog } from "../process/descriptors.js";
import { warmBuildId } from "./build-id.js";
import type { WarmFiles } from "./files.js";
import { launchCopy, PLAN_VARIABLE, type Plan } from "./launch.js";
import { takeVariable, WARM_SOCKET_VARIABLE } from "./socket-variable.js";
import { thisProcess } from "./this-process.js";
import { VariableWatch } from "./variables.js";

/** Makes this process a resident copy, before the script's own modules load. */
export function becomeCopy(files: WarmFiles): void {
  const fs = builtin("node:fs");
  const keeper = Number(takeVariable("TYPED_CGI_WARM_KEEPER"));
  const plan: Plan = JSON.parse(takeVariable(PLAN_VARIABLE) ?? "{}");
  const variables = { ...process.env, [WARM_SOCKET_VARIABLE]: undefined };
  const giveUp = (): never => {
    fs.rmSync(files.mark, { force: true });
    process.exit(0);
  };
  const report = (stage: "loading" | "serving"): boolean => {
    try {
      return fs.writeSync(keeper, stage.charAt(0)) > 0;
    } catch {
      return false;
    }
  };
  // The script may have been replaced since the relay named this socket.
  if (warmBuildId(process.argv[1] as string) !== files.build) giveUp();
  const key = builtin("node:crypto").randomBytes(16);
  fs.writeFileSync(files.key, key, { mode: 0o600 });
  report("loading");
  thisProcess.copy = {
    files,
    key,
    isSuccessor: plan.isSuccessor === true,
    variables: new VariableWatch(files.variables, plan.withheld),
    report,
    giveUp,
    startSuccessor: () =>
      launchCopy(files, { ...plan, variables, isSuccessor: true }, (reason) =>
        writeLog(logEntry(`No successor was started: ${reason}`)),
      ),
  };
}
