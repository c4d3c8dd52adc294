import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { PATH } from "../test/support/processes.mjs";

export const subject = (name) => fileURLToPath(new URL(`subjects/${name}`, import.meta.url));

/** Whether a peer is installed, judged by a command that succeeds only if it is. */
export function isInstalled(command, ...args) {
  return spawnSync(command, args, { env: { PATH } }).status === 0;
}

/** Runs a process and times it. A small parent starts it, as a server's does: forking this one takes milliseconds. */
export function timeProcess(command, options) {
  const timer = fileURLToPath(new URL("time-process.pl", import.meta.url));
  const { output } = spawnSync("/usr/bin/perl", [timer, ...command], { ...options, stdio: Array(4).fill("pipe") });
  const [, stdout, stderr, elapsed] = output.map(String);
  return { body: stdout.split("\r\n\r\n")[1], stderr, elapsed: Number(elapsed) };
}

export function quantile(values, fraction) {
  return values.toSorted((left, right) => left - right)[Math.round((values.length - 1) * fraction)];
}

export const median = (values) => quantile(values, 0.5);

/** The median, with the middle half of the samples. */
export function spread(values, digits) {
  const [low, middle, high] = [0.25, 0.5, 0.75].map((fraction) => quantile(values, fraction).toFixed(digits));
  return `${middle} (${low} to ${high})`;
}

/** Measures each subject once in each round, starting from a different one each time. Missing ones get no samples. */
export async function interleave(subjects, rounds, measure) {
  const present = subjects.filter(({ missing }) => !missing);
  for (const item of present) item.samples = [];
  for (let round = 0; round < rounds; round++) {
    for (const index of present.keys()) {
      const item = present[(index + round) % present.length];
      item.samples.push(await measure(item));
    }
  }
}

/** Targets are printed apart from the tables, which go into the manual. */
export function printTarget(name, value, bound, target) {
  const isMet = bound === "at most" ? value <= target : value >= target;
  console.log(`Target: ${name} is ${value.toFixed(2)}, against ${bound} ${target}: ${isMet ? "met" : "missed"}`);
}

export function printTable(title, columns, rows) {
  const line = (cells) => `| ${columns.map((_, index) => cells[index] ?? "").join(" | ")} |`;
  console.log(
    [`\n### ${title}\n`, line(columns), `|${"---|".repeat(columns.length)}`, ...rows.map(line), ""].join("\n"),
  );
}
