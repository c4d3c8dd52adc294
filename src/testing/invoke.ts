import { dirname, resolve } from "node:path";
import { CgiEnv } from "../env/cgi-env.js";
import { Exchange } from "../exchange/exchange.js";
import { settingsFrom } from "../exchange/options.js";
import { deferFetchParserFailure } from "../lazy/fetch-parser.js";
import type { Handler } from "../request/request.js";
import { type StandIn, standIns } from "../transport/process/stand-in.js";
import { type Fixture, prepare, scriptNameOf } from "./fixture.js";
import { type Result, toResult } from "./result.js";
import { StartedTasks } from "./started-tasks.js";

/**
 * Sends one request to a handler in this process, or to a script file as a real process. A source file is built
 * first, as `typed-cgi build` would. The request goes through the same exchange as in production.
 *
 * @example
 * const result = await invoke(handler, { env: { QUERY_STRING: "name=Ada" } });
 * const posted = await invoke("./hello.ts", { form: { name: "Ada" } });
 */
export async function invoke(target: Handler | string | URL, fixture: Fixture = {}): Promise<Result> {
  deferFetchParserFailure();
  if (typeof target !== "function") return (await import("./invoke-script.js")).invokeScript(target, fixture);
  const { env, body } = await prepare(fixture, scriptNameOf(target));
  const input = body.length > 0 ? [body] : [];
  const output: Buffer[] = [];
  let stderr = "";
  const tasks = new StartedTasks();
  const standIn: StandIn = {
    folder: env.SCRIPT_FILENAME ? dirname(resolve(env.SCRIPT_FILENAME)) : process.cwd(),
    adoptTask: (ending) => tasks.add(ending),
  };
  await new Promise((close) => {
    const channel = {
      env: new CgiEnv(env),
      read: (): Buffer | null => input.pop() ?? null,
      write: (chunk: string | Uint8Array): undefined => void output.push(Buffer.from(chunk)),
      log(entry: string): void {
        stderr += entry;
      },
      close,
    };
    new Exchange(channel, settingsFrom(fixture.options)).start((request) => {
      standIns.set(request.env, standIn);
      return target(request);
    });
  });
  return toResult(Buffer.concat(output), stderr, () => tasks.results());
}
