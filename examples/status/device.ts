// Only options that GNU's and BusyBox's programs both have.
import { type CgiRequest, command } from "typed-cgi";

export interface Disk {
  path: string;
  bytes: number;
  freeBytes: number;
}

/** The size, the free space and the path, of a mount that has a size. */
const DF_ROW = /\s([1-9]\d*)\s+\d+\s+(\d+)\s+\d+%\s+(\/.*)$/;
const NOT_STORAGE = /^\/(?:dev|proc|run|sys)(?:\/|$)/;

export async function disks(request: CgiRequest): Promise<Disk[]> {
  // df exits with 1 if any one mount is closed to this user, and hangs on a network disk that has gone.
  const df = command(request, "df", { args: ["-Pk"], successCodes: [0, 1], timeout: 10_000 });
  const found: Disk[] = [];
  for await (const line of df.lines()) {
    const [, size, free, path] = DF_ROW.exec(line) ?? [];
    if (path && !NOT_STORAGE.test(path))
      found.push({ path, bytes: Number(size) * 1024, freeBytes: Number(free) * 1024 });
  }
  return found;
}

/** The last lines of the log that hold `text`. */
export function logMatches(request: CgiRequest, log: string, text: string, limit: number): Promise<string> {
  // -e keeps a text such as "-v" from being an option. grep exits with 1 if nothing matches.
  const input = command(request, "grep", { args: ["-aF", "-e", text, "--", log], successCodes: [0, 1] });
  return command(request, "tail", { args: ["-n", String(limit)], input }).text();
}
