import { logEntry } from "../../exchange/log-text.js";
import { builtin } from "../../lazy/builtin.js";
import { isCgiProcess } from "../cgi/transport.js";
import { writeLog } from "../process/descriptors.js";
import { claimPrivateFolder, privateFolder } from "../process/private-folder.js";
import { becomeCopy } from "./copy.js";
import { warmFiles } from "./files.js";
import { launchCopy } from "./launch.js";
import { takeVariable, takeWarmSocket, WARM_SOCKET_VARIABLE } from "./socket-variable.js";
import { isSiteVariable } from "./variables.js";

/**
 * Runs before the modules of a `--warm` build. A process that is answering cold starts the resident copy for the
 * requests that follow, and that copy reports in.
 */
export function startResidentCopy(): void {
  const socket = process.env[WARM_SOCKET_VARIABLE];
  if (socket === undefined) return;
  if (isCgiProcess()) startFromRequest(socket);
  else becomeCopy(warmFiles(socket));
}

function startFromRequest(socket: string): void {
  const stayCold = (reason: string): void => writeLog(logEntry(`Running cold: ${reason}`));
  takeWarmSocket();
  const perl = takeVariable("TYPED_CGI_WARM_PERL") ?? "perl";
  // The relay has chosen these, and named the socket after their values.
  const names = takeVariable("TYPED_CGI_WARM_NAMES")?.split(" ") ?? [];
  const files = warmFiles(socket);
  try {
    claimPrivateFolder(privateFolder());
    builtin("node:fs").mkdirSync(files.folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    stayCold((error as Error).message);
    return;
  }
  const site = Object.keys(process.env).filter(isSiteVariable);
  const variables = Object.fromEntries(
    site.flatMap((name) => (names.includes(name) ? [[name, process.env[name]]] : [])),
  );
  launchCopy(files, { perl, variables, withheld: site.filter((name) => !names.includes(name)) }, stayCold);
}
