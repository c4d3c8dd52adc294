import { logEntry } from "../../exchange/log-text.js";
import { builtin } from "../../lazy/builtin.js";
import { isCgiProcess } from "../cgi/transport.js";
import { writeLog } from "../process/descriptors.js";
import { claimPrivateFolder, privateFolder } from "../process/private-folder.js";
import { takeWarmSocket, WARM_SOCKET_VARIABLE } from "./socket-variable.js";

/** The machine's settings. No client can choose these: its headers all start with HTTP_. */
const KEPT_VARIABLES = /^(?:PATH|HOME|TMPDIR|TZ|LANG|LC_\w+|LD_LIBRARY_PATH|NODE_(?:ENV|OPTIONS|EXTRA_CA_CERTS))$/;
const START_MS = 10_000;

/** In a `--warm` build that is answering cold, starts the resident copy for the requests that follow. */
export function startResidentCopy(): void {
  const socket = isCgiProcess() ? takeWarmSocket() : undefined;
  if (socket === undefined) return;
  const fs = builtin("node:fs");
  try {
    claimPrivateFolder(privateFolder());
    const folder = builtin("node:path").dirname(socket);
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (!claimStart(`${socket}.starting`)) return;
    const kept = Object.entries(process.env).filter(([name]) => KEPT_VARIABLES.test(name));
    const log = fs.openSync(`${folder}/log`, "w", 0o600);
    builtin("node:child_process")
      .spawn(process.execPath, ["--", process.argv[1] as string], {
        env: { ...Object.fromEntries(kept), [WARM_SOCKET_VARIABLE]: socket },
        stdio: ["ignore", "ignore", log],
        detached: true,
      })
      .on("error", (error) => writeLog(logEntry(`Running cold: ${error.message}`)))
      .unref();
    fs.closeSync(log);
  } catch (error) {
    writeLog(logEntry(`Running cold: ${(error as Error).message}`));
  }
}

/** Keeps a burst of first requests from starting a copy each. The copy removes the mark; a failed start's expires. */
function claimStart(mark: string): boolean {
  const fs = builtin("node:fs");
  const age = Date.now() - (fs.statSync(mark, { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
  try {
    fs.writeFileSync(mark, "1", { flag: Math.abs(age) > START_MS ? "w" : "wx" });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw error;
  }
}
