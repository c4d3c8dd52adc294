import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { otherNode } from "../test/package/runtimes.mjs";
import { build, PATH, until, writeFiles } from "../test/support/processes.mjs";
import { installPackage } from "../test/support/servers.mjs";
import { interleave, isInstalled, median, printTable, printTarget, spread, subject, timeProcess } from "./report.mjs";
import { POST, pageRequest, QUERY, variablesOf } from "./requests.mjs";

const ROUNDS = 150;
/** Times the floor. */
const TARGETS = { query: 1.08, zod: 1.3, page: 1.55, warm: 1.37 };

/** One process for each request: the time from spawn to exit. */
export async function cold(folder) {
  const node = process.execPath;
  const source = (name) => readFileSync(subject(name), "utf8");
  installPackage(folder);
  writeFiles(
    folder,
    { "floor.cjs": `#!${node} --\n${source("floor.cjs")}`, "query.mjs": `#!${node} --\n${source("query.mjs")}` },
    0o755,
  );
  writeFiles(folder, { "floor.sh": source("floor.sh") }, 0o755);
  await build(["query.mjs", "form-mini.mjs", "form-zod.mjs", "page.mjs"].map(subject), folder, "--node", node);
  // Bundlers can drop less of zod from this spelling.
  writeFiles(folder, { "named.mjs": source("form-zod.mjs").replace("* as z", "{ z }") });
  await build([join(folder, "named.mjs")], folder, "--node", node);
  // Built by this Node, and run by another.
  const node24 = await otherNode(24);
  await build(["query.mjs", "form-zod.mjs", "page.mjs"].map(subject), join(folder, "other"), "--node", node24);
  writeFiles(folder, { "other/floor.cjs": `#!${node24} --\n${source("floor.cjs")}` }, 0o755);
  await build([subject("form-zod.mjs")], join(folder, "warm"), "--node", node, "--warm");

  const own = (name, file, request, target) => ({ name, command: [join(folder, file)], request, target });
  const peer = (name, command, ...probe) => ({
    name,
    command,
    request: POST,
    missing: !isInstalled(command[0], ...probe),
  });
  const floor = own("The floor: one `fs.writeSync` in CommonJS", "floor.cjs", QUERY);
  const warm = {
    ...own("`--warm`, form, full zod", "warm/form-zod.cgi", POST),
    missing: !isInstalled("perl", "-e1"),
  };
  const warmFloor = own("The floor for `--warm`: `sh` starts Perl, which prints", "floor.sh", QUERY);
  const page = pageRequest(join(folder, "page.cgi"));
  const otherFloor = own("Node 24: the floor", "other/floor.cjs", QUERY);
  otherFloor.floor = otherFloor;
  // No targets: this build has no start-up snapshot, and its slow floor would flatter every ratio.
  const onOther = (...args) => ({ ...own(...args), floor: otherFloor });
  const first = (...args) => ({ ...own(...args), isFirst: true });
  const subjects = [
    floor,
    own("Bundled, a query parameter into `html`", "query.cgi", QUERY, TARGETS.query),
    own("Bundled, form, `zod/mini`", "form-mini.cgi", POST, 1.12),
    own("Bundled, form, full zod", "form-zod.cgi", POST, TARGETS.zod),
    own("Bundled, form, full zod as `import { z }`", "named.cgi", POST, TARGETS.zod),
    own("Bundled, a real page", "page.cgi", page, TARGETS.page),
    first("The first request: a query parameter", "query.cgi", QUERY),
    first("The first request: form, full zod", "form-zod.cgi", POST),
    first("The first request: a real page", "page.cgi", page),
    otherFloor,
    onOther("Node 24: a query parameter", "other/query.cgi", QUERY),
    onOther("Node 24: form, full zod", "other/form-zod.cgi", POST),
    onOther("Node 24: a real page", "other/page.cgi", page),
    own("Unbundled, a query parameter", "query.mjs", QUERY, 1.35),
    warm,
    warmFloor,
    peer("Perl CGI.pm, form", ["perl", subject("form.pl")], "-MCGI", "-e1"),
    peer("php-cgi, form", ["php-cgi"], "-v"),
    peer("Python `cgi`, form", ["/usr/bin/python3", subject("form.py")], "-c", "import cgi"),
  ];

  const measure = ({ name, command, request, isFirst }) => {
    // A first request finds no bytecode, and its time to exit includes saving some.
    const empty = join(folder, "empty");
    rmSync(empty, { recursive: true, force: true });
    mkdirSync(empty);
    const host = {
      PATH,
      TMPDIR: isFirst ? empty : folder,
      REDIRECT_STATUS: "200",
      SCRIPT_FILENAME: subject("form.php"),
    };
    const env = { ...host, ...variablesOf(request) };
    const { body, stderr, elapsed } = timeProcess(command, { env, input: request.body });
    assert.equal(body, request.answer, `${name}: ${stderr}`);
    return elapsed;
  };
  await interleave(subjects, 3, measure);
  if (!warm.missing) {
    await until(() => readdirSync(folder, { recursive: true, withFileTypes: true }).some((entry) => entry.isSocket()));
  }
  await interleave(subjects, ROUNDS, measure);

  const ratio = (item, base = item.floor ?? floor) => median(item.samples) / median(base.samples);
  const added = (item) => median(item.samples) - median((item.floor ?? floor).samples);
  const row = (item) =>
    item.missing
      ? [item.name, "missing"]
      : [item.name, spread(item.samples, 1), ratio(item).toFixed(2), added(item).toFixed(1)];
  const columns = ["Script", "ms", "× floor", "ms above the floor"];
  printTable(`One process for each request (${ROUNDS} rounds)`, columns, subjects.map(row));
  for (const item of subjects)
    if (item.target) printTarget(`${item.name}, × floor,`, ratio(item), "at most", item.target);
  if (!warm.missing) printTarget("--warm, × its floor,", ratio(warm, warmFloor), "at most", TARGETS.warm);
}
