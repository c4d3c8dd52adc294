import { builtin } from "../../lazy/builtin.js";
import type { ServerCommand } from "../resident/listen.js";

export class UsageError extends Error {}

export interface Command {
  help: boolean;
  server: ServerCommand | undefined;
  method: string | undefined;
  url: string;
  headers: [string, string][];
  fields: [string, string][];
  parts: [string, string][];
  includeHead: boolean;
}

export function usage(name: string): string {
  return `Usage: ${name} [METHOD] [/path] [name=value]... [options] [< body]
       ${name} --fastcgi <address> | --scgi <address> [--workers <n>] [--socket-mode <mode>]

Answers one request and prints the body. Exits with 1 for a 4xx or 5xx, and 2 for bad usage.
Fields go in the query, or in the form of a POST, PUT or PATCH.

  -H, --header 'Name: value'   Add a request header
  -F, --form name=@file        Send a multipart form; without the @, a text field
  -i, --include                Print the status and headers too
  -h, --help                   Show this help

  --fastcgi <address>          Serve FastCGI on a socket path, host:port, or a port on loopback
  --scgi <address>             Serve SCGI likewise
  --workers <n>                Serve from n processes
  --socket-mode <mode>         The permissions of the socket file, such as 660
`;
}

const OPTIONS = {
  header: { type: "string", short: "H", multiple: true },
  form: { type: "string", short: "F", multiple: true },
  include: { type: "boolean", short: "i" },
  help: { type: "boolean", short: "h" },
  fastcgi: { type: "string" },
  scgi: { type: "string" },
  workers: { type: "string" },
  "socket-mode": { type: "string" },
} as const;

/** Node's `parseArgs`, with its refusals as one-line usage errors. */
export function asUsage<Result>(parse: () => Result): Result {
  try {
    return parse();
  } catch (error) {
    throw new UsageError(`${(error as Error).message.split(/\.\s/)[0]?.replace(/\.$/, "")}.`);
  }
}

export function parseArguments(args: string[]): Command {
  const { parseArgs } = builtin("node:util");
  const { values, positionals } = asUsage(() => parseArgs({ args, options: OPTIONS, allowPositionals: true }));
  const isMethod = /^(?:[A-Z]+|get|head|post|put|patch|delete|options)$/.test(positionals[0] ?? "");
  const method = isMethod ? positionals.shift()?.toUpperCase() : undefined;
  const url = /^(?:[/?]|https?:\/\/)/.test(positionals[0] ?? "") ? (positionals.shift() as string) : "";
  return {
    help: values.help === true,
    server: serverCommand(values),
    method,
    url,
    headers: (values.header ?? []).map((header) => {
      const [name, value] = split(header, ":", "Name: value");
      return [name.trim(), value.trim()];
    }),
    fields: positionals.map((field) => split(field, "=", "name=value")),
    parts: (values.form ?? []).map((part) => split(part, "=", "name=@file or name=value")),
    includeHead: values.include === true,
  };
}

function split(text: string, separator: string, form: string): [string, string] {
  const at = text.indexOf(separator);
  if (at <= 0) throw new UsageError(`"${text}" is not of the form ${form}.`);
  return [text.slice(0, at), text.slice(at + 1)];
}

function serverCommand(
  values: Partial<Record<"fastcgi" | "scgi" | "workers" | "socket-mode", string>>,
): ServerCommand | undefined {
  const { fastcgi, scgi, workers, "socket-mode": mode } = values;
  const address = fastcgi ?? scgi;
  if (address === undefined) {
    if ((workers ?? mode) !== undefined) throw new UsageError("--workers and --socket-mode need --fastcgi or --scgi.");
    return undefined;
  }
  if (fastcgi !== undefined && scgi !== undefined) throw new UsageError("Give --fastcgi or --scgi, not both.");
  if (workers !== undefined && !/^[1-9]\d{0,2}$/.test(workers)) throw new UsageError("--workers takes 1 to 999.");
  if (mode !== undefined && !/^0?[0-7]{3}$/.test(mode)) throw new UsageError("--socket-mode takes a mode such as 660.");
  return {
    protocol: fastcgi === undefined ? "scgi" : "fastcgi",
    address: parseAddress(address),
    workers: workers === undefined ? undefined : Number(workers),
    socketMode: mode === undefined ? undefined : Number.parseInt(mode, 8),
  };
}

function parseAddress(text: string): ServerCommand["address"] {
  const [, host, port] = /^(?:\[?([^/\]]*?)\]?:)?(\d+)$/.exec(text) ?? [];
  if (text === "" || Number(port) > 65_535) throw new UsageError(`"${text}" is not a socket path, host:port or port.`);
  return port === undefined ? { path: text.replace(/^unix:/, "") } : { host: host || "127.0.0.1", port: Number(port) };
}
