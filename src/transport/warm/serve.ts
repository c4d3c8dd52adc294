import type { Settings } from "../../exchange/options.js";
import { builtin } from "../../lazy/builtin.js";
import type { Handler } from "../../request/request.js";
import { isLive, listenOn } from "../resident/listen.js";
import { fileIdentity, SocketFile } from "../resident/socket-file.js";
import { warmBuildId } from "./build-id.js";
import { WarmServer } from "./server.js";
import { thisProcess } from "./this-process.js";

/** Serves on `socket` as the resident copy of a `--warm` build, if it is still wanted now that the script has loaded. */
export async function serveWarm(handler: Handler, settings: Settings, socket: string): Promise<void> {
  const { basename } = builtin("node:path");
  const { copy } = thisProcess;
  if (copy === undefined) throw new Error("Only a build with --warm can be a resident copy.");
  const server = new WarmServer(handler, settings, copy);
  const file = new SocketFile(socket);
  const script = process.argv[1] as string;
  const ownScript = fileIdentity(script);

  // A socket's address has room for about a hundred bytes, so it is used relative to its folder.
  const inFolder = <Result>(action: () => Result): Result => {
    const home = process.cwd();
    process.chdir(copy.files.folder);
    try {
      return action();
    } finally {
      process.chdir(home);
    }
  };
  const isTaken = !copy.isSuccessor && (await inFolder(() => isLive(`./${basename(socket)}`)));
  if (isTaken || copy.variables.isStale || warmBuildId(script) !== copy.files.build) copy.giveUp();
  server.takeOverProcess();
  file.clearDraft();
  await inFolder(() => listenOn(server.listener, { path: `./${basename(file.draft)}` }));
  file.publish();
  server.socketFile = file;
  server.keepWatch(() => !file.isOurs || fileIdentity(script) !== ownScript);
  builtin("node:fs").rmSync(copy.files.mark, { force: true });
}
