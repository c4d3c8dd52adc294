import { once } from "node:events";
import { statSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { DevServer } from "../host/dev-server/server.js";
import { asUsage, UsageError } from "../transport/shell/arguments.js";
import { type Command, print, wholeNumber } from "./command.js";

const OPTIONS = {
  port: { type: "string" },
  static: { type: "string" },
  env: { type: "string", multiple: true },
  external: { type: "string", multiple: true },
  inspect: { type: "boolean" },
  "inspect-port": { type: "string" },
  timeout: { type: "string", default: "60" },
  "max-body": { type: "string", default: "1073741824" },
} as const;

const DEFAULT_PORT = 3000;

export const serveCommand: Command = {
  help: `Usage: typed-cgi serve [folder] [options]

Serves the scripts in a folder (this one) on loopback, one process for each request:
hello.ts is /cgi-bin/hello.cgi, and is built again when it changes. Executable files run as they are.

  --port <n>           The port (3000, or a free one if that is taken); 0 picks a free one
  --static <folder>    Files to serve outside /cgi-bin/ (public, in the folder or here, if there is one)
  --env <NAME[=value]> Give scripts a variable; without a value, pass on this shell's
  --external <package> Keep a package out of the bundles, as for build
  --inspect            Have each request wait for a debugger, and stop at its breakpoints
  --inspect-port <n>   The same, on another port than 9229
  --timeout <seconds>  Stop a script that is silent for this long (60)
  --max-body <bytes>   Refuse a larger request body (1073741824)`,

  async run(args: string[]): Promise<undefined> {
    const { values, positionals } = asUsage(() => parseArgs({ args, options: OPTIONS, allowPositionals: true }));
    if (positionals.length > 1) throw new UsageError("serve takes one folder.");
    const [scripts = "."] = positionals;
    const port = values.port === undefined ? undefined : wholeNumber("--port", values.port, 0, 65_535);
    for (const folder of [scripts, values.static]) {
      if (folder !== undefined && !isFolder(folder)) throw new Error(`There is no folder ${folder}.`);
    }
    const staticFolder = values.static ?? [join(scripts, "public"), "public"].find(isFolder);
    const debugPort = values["inspect-port"] ?? (values.inspect ? "9229" : undefined);
    const inspectPort = debugPort === undefined ? undefined : wholeNumber("--inspect-port", debugPort, 1024, 65_535);
    const server = new DevServer({
      scripts,
      staticFolder: staticFolder && resolve(staticFolder),
      env: Object.fromEntries((values.env ?? []).map(variable)),
      external: values.external ?? [],
      inspectPort,
      timeout: wholeNumber("--timeout", values.timeout, 1, 86_400) * 1000,
      maxBody: wholeNumber("--max-body", values["max-body"], 0, Number.MAX_SAFE_INTEGER),
      log: (text) => void process.stderr.write(text),
    });
    process.on("exit", () => server.close());
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit(0));
    try {
      await once(server.http.listen(port ?? DEFAULT_PORT, "127.0.0.1"), "listening");
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
      if (port !== undefined) throw new Error(`Port ${port} is in use. Choose another with --port.`);
      await once(server.http.listen(0, "127.0.0.1"), "listening");
    }
    print(`Serving ${scripts} at http://127.0.0.1:${(server.http.address() as AddressInfo).port}/`);
    if (inspectPort !== undefined) {
      print(`Each request waits for a debugger on 127.0.0.1:${inspectPort}. In Chrome, open chrome://inspect and its`);
      print('dedicated DevTools for Node. In VS Code, attach with "restart": true.');
    }
    return undefined;
  },
};

function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;
}

function variable(text: string): [string, string] {
  const [name = "", ...rest] = text.split("=");
  const value = rest.length > 0 ? rest.join("=") : process.env[name];
  if (value === undefined) throw new UsageError(`--env ${name} has no value, and this shell does not set it.`);
  return [name, value];
}
