import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { isSourceFile } from "../build/find-scripts.js";
import { runScript } from "../host/script-process.js";
import { SourceLauncher } from "../host/source-launcher.js";
import { WATCHER_VARIABLE } from "../transport/task/handover.js";
import { type Fixture, prepare, scriptNameOf } from "./fixture.js";
import { lastingBuilds } from "./lasting-builds.js";
import { type Result, toResult } from "./result.js";
import { watchTasks } from "./task-watcher.js";

/** `keepsBuild` lets later calls use the same build of a source file, until one of its files changes. */
export async function invokeScript(
  target: string | URL,
  fixture: Fixture,
  keepsBuild: boolean = false,
): Promise<Result> {
  const script = typeof target === "string" ? resolve(target) : fileURLToPath(target);
  if (!existsSync(script)) throw new Error(`There is no script at ${script}.`);
  if (fixture.options) throw new TypeError("A script has its own options, in its call of run(). Pass none to invoke.");
  const { timeout = 30_000 } = fixture;
  let sources: SourceLauncher | undefined;
  if (isSourceFile(script)) sources = keepsBuild ? lastingBuilds() : new SourceLauncher(() => {});
  const watcher = await watchTasks();
  try {
    const { env, body } = await prepare(fixture, scriptNameOf(script));
    const launch = (await sources?.launch(script)) ?? { command: script, args: [], script };
    const variables = { PATH: process.env.PATH, ...env, [WATCHER_VARIABLE]: watcher.address };
    const { stdout, stderr, timedOut } = await runScript(launch, variables, body, timeout);
    if (timedOut) throw new Error(`${script} did not finish within ${timeout} ms.\n${stderr}`.trim());
    return toResult(stdout, stderr, () => watcher.tasks.results());
  } finally {
    // A task needs the built file until it has ended.
    await watcher.closeWhenIdle(() => (keepsBuild ? undefined : sources?.close()));
  }
}
