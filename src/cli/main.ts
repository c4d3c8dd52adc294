#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "../build/package-root.js";
import { UsageError } from "../transport/shell/arguments.js";
import { buildCommand } from "./build.js";
import { checkCommand } from "./check.js";
import { type Command, print, printError } from "./command.js";
import { initCommand } from "./init.js";
import { serveCommand } from "./serve.js";

const HELP = `Usage: typed-cgi <command> [options]

  init [folder]               Write a starter project
  serve [folder]              Run scripts behind a development server
  build <script|folder>...    Bundle each script into one executable file
  check <script>...           Say why a script would fail on a host

Each command has --help. --version prints the version.
The exit code is 0 for success, 1 for a failure, and 2 for bad usage.`;

const COMMANDS: ReadonlyMap<string, Command> = new Map([
  ["init", initCommand],
  ["serve", serveCommand],
  ["build", buildCommand],
  ["check", checkCommand],
]);

async function main([name, ...args]: string[]): Promise<number | undefined> {
  if (name === undefined) {
    printError(HELP);
    return 2;
  }
  const command = COMMANDS.get(name);
  if (name === "--version" || name === "-v") {
    print((JSON.parse(readFileSync(join(packageRoot(), "package.json"), "utf8")) as { version: string }).version);
  } else if (["--help", "-h", "help"].includes(name)) print(COMMANDS.get(args[0] ?? "")?.help ?? HELP);
  else if (command === undefined) throw new UsageError(`There is no command "${name}".`);
  else if (args.includes("--help") || args.includes("-h")) print(command.help);
  else return command.run(args);
  return 0;
}

try {
  process.exitCode = await main(process.argv.slice(2));
} catch (error) {
  const isUsage = error instanceof UsageError;
  printError(`typed-cgi: ${(error as Error).message}${isUsage ? " Try --help." : ""}`);
  process.exitCode = isUsage ? 2 : 1;
}
