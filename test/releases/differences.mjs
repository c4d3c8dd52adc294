// The one list of results that differ from a release's. Each entry pins today's results, and is a row of the manual.
import { TOPICS } from "./run.mjs";

/** The only reasons, with their words in docs/upgrading.md. */
export const REASONS = { wrong: "Wrong", unsafe: "Unsafe", disagree: "Releases differ" };

/** Entries of `{ topic, reason, ifYouHave, advice, programs: { [name]: today's result } }`. */
export const DIFFERENCES = [];
for (const topic of TOPICS) {
  const { default: entries } = await import(`./differences/${topic}.mjs`);
  DIFFERENCES.push(...entries.map((entry) => ({ topic, ...entry })));
}

export const rowOf = ({ ifYouHave, advice, reason }) => `| ${ifYouHave} | ${advice} | ${REASONS[reason]} |`;
