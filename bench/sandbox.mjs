import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build, PATH, until, writeFiles } from "../test/support/processes.mjs";
import { installPackage } from "../test/support/servers.mjs";
import { interleave, median, printTable, printTarget, spread, subject, timeProcess } from "./report.mjs";
import { POST, QUERY, variablesOf } from "./requests.mjs";

const ROUNDS = 150;
const FULL = { read: ["../private/app.env"], write: ["../data"], run: ["/bin/cat"], connect: [443] };

/** The same script with a sandbox and without: the time from spawn to exit. */
export async function sandbox(folder) {
  installPackage(folder);
  writeFiles(folder, { "private/app.env": "", "data/note": "" });
  const cases = [
    { name: "A query parameter, an empty declaration", source: "query.mjs", request: QUERY, rules: {} },
    { name: "A query parameter, one rule of each kind", source: "query.mjs", request: QUERY, rules: FULL },
    { name: "A form with full zod, one rule of each kind", source: "form-zod.mjs", request: POST, rules: FULL },
    { name: "The same with `--warm`", source: "form-zod.mjs", request: POST, rules: FULL, flags: ["--warm"] },
  ];
  for (const [index, item] of cases.entries()) {
    const plain = readFileSync(subject(item.source), "utf8");
    const confined = `${plain}import { sandbox } from "typed-cgi";\nsandbox(${JSON.stringify(item.rules)});\n`;
    writeFiles(folder, { [`src/${index}/plain.mjs`]: plain, [`src/${index}/confined.mjs`]: confined });
    const output = join(folder, `cgi-bin-${index}`);
    await build([join(folder, `src/${index}`)], output, "--node", process.execPath, ...(item.flags ?? []));
    item.pair = ["plain.cgi", "confined.cgi"].map((name) => ({ path: join(output, name), request: item.request }));
  }

  const measure = ({ path, request }) => {
    const env = { PATH, TMPDIR: folder, ...variablesOf(request) };
    const { body, stderr, elapsed } = timeProcess([path], { env, input: request.body });
    assert.equal(body, request.answer, `${path}: ${stderr}`);
    return elapsed;
  };
  const subjects = cases.flatMap(({ pair }) => pair);
  await interleave(subjects, 3, measure);
  const sockets = () => readdirSync(folder, { recursive: true, withFileTypes: true }).filter((each) => each.isSocket());
  await until(() => sockets().length >= 2);
  await interleave(subjects, ROUNDS, measure);

  const ratio = ({ pair: [plain, confined] }) => median(confined.samples) / median(plain.samples);
  const row = (item) => [item.name, ...item.pair.map(({ samples }) => spread(samples, 1)), ratio(item).toFixed(2)];
  printTable(`The sandbox (${ROUNDS} rounds)`, ["Script", "ms without", "ms with", "Ratio"], cases.map(row));
  for (const item of cases) if (!item.flags) printTarget(`${item.name}, × no sandbox,`, ratio(item), "at most", 1.12);
}
