import { builtin } from "../../lazy/builtin.js";

/** The files beside a copy's socket, whose own name is `<build>-<site>`. relay.pl and keeper.pl name them too. */
export interface WarmFiles {
  readonly socket: string;
  readonly folder: string;
  readonly build: string;
  /** What all of the script's copies log outside a request. */
  readonly log: string;
  /** There while a copy starts. After a failure it holds the reason. */
  readonly mark: string;
  /** The names of the variables that this build has been seen to read. */
  readonly variables: string;
  /** Holds this process's key. Each of its relays holds a shared lock on it. */
  readonly key: string;
  /** Where the keeper puts this process's socket while the process does not answer. */
  readonly aside: string;
}

export function warmFiles(socket: string): WarmFiles {
  const { basename, dirname } = builtin("node:path");
  const [folder, build] = [dirname(socket), basename(socket).replace(/-\d+$/, "")];
  return {
    socket,
    folder,
    build,
    log: `${folder}/log`,
    mark: `${socket}.starting`,
    variables: `${folder}/${build}.variables`,
    key: `${folder}/${process.pid}.copy`,
    aside: `${folder}/${process.pid}.aside`,
  };
}
