import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build, PATH, until, writeFiles } from "../test/support/processes.mjs";
import { installPackage } from "../test/support/servers.mjs";
import { interleave, isInstalled, median, printTable, spread, subject, verdict } from "./report.mjs";

const ROUNDS = 150;
const FORM = "name=Ada&age=36";
const GET = { env: { REQUEST_METHOD: "GET", QUERY_STRING: "name=Ada" }, answer: "<h1>Hello, Ada</h1>" };
const POST = {
  env: {
    REQUEST_METHOD: "POST",
    CONTENT_TYPE: "application/x-www-form-urlencoded",
    CONTENT_LENGTH: String(FORM.length),
  },
  input: FORM,
  answer: "<h1>Hello, Ada</h1><p>36</p>",
};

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
  writeFiles(folder, { "named.mjs": source("form-zod.mjs").replace("* as z", "{ z }") });
  await build(["query.mjs", "form-mini.mjs", "form-zod.mjs"].map(subject), folder, "--node", node);
  await build([join(folder, "named.mjs")], folder, "--node", node);
  await build([subject("form-zod.mjs")], join(folder, "warm"), "--node", node, "--warm");

  const own = (name, file, request, target) => ({ name, command: [join(folder, file)], request, target });
  const peer = (name, command, ...probe) => ({
    name,
    command,
    request: POST,
    missing: !isInstalled(command[0], ...probe),
  });
  const floor = own("The floor: one `fs.writeSync` in CommonJS", "floor.cjs", GET);
  const warm = {
    ...own("`--warm`, form, full zod", "warm/form-zod.cgi", POST),
    missing: !isInstalled("perl", "-e1"),
  };
  const perl = peer("Perl CGI.pm, form", ["perl", subject("form.pl")], "-MCGI", "-e1");
  const subjects = [
    floor,
    own("Bundled, a query parameter into `html`", "query.cgi", GET, 1.05),
    own("Bundled, form, `zod/mini`", "form-mini.cgi", POST, 1.12),
    own("Bundled, form, `import * as z`", "form-zod.cgi", POST, 1.35),
    own("Bundled, form, `import { z }`", "named.cgi", POST, 1.35),
    own("Unbundled, a query parameter", "query.mjs", GET, 1.35),
    warm,
    perl,
    peer("php-cgi, form", ["php-cgi"], "-v"),
    peer("Python `cgi`, form", ["/usr/bin/python3", subject("form.py")], "-c", "import cgi"),
  ];

  const measure = ({ name, command: [program, ...args], request }) => {
    const host = {
      PATH,
      TMPDIR: folder,
      GATEWAY_INTERFACE: "CGI/1.1",
      REDIRECT_STATUS: "200",
      SCRIPT_FILENAME: subject("form.php"),
    };
    const start = performance.now();
    const { stdout, stderr } = spawnSync(program, args, { env: { ...host, ...request.env }, input: request.input });
    const elapsed = performance.now() - start;
    assert.equal(String(stdout).split("\r\n\r\n")[1], request.answer, `${name}: ${stderr}`);
    return elapsed;
  };
  await interleave(subjects, 3, measure);
  if (!warm.missing) {
    await until(() => readdirSync(folder, { recursive: true, withFileTypes: true }).some((entry) => entry.isSocket()));
  }
  await interleave(subjects, ROUNDS, measure);

  const row = (item) => {
    if (item.missing) return [item.name, "missing"];
    const ratio = median(item.samples) / median(floor.samples);
    let target = item.target && verdict(ratio, "at most", item.target);
    if (item === warm && !perl.missing) {
      const share = median(warm.samples) / median(perl.samples);
      target = `${share.toFixed(2)} of CGI.pm; ${verdict(share, "at most", 0.33)}`;
    }
    return [item.name, spread(item.samples, 1), ratio.toFixed(2), target];
  };
  printTable(
    `One process for each request (${ROUNDS} rounds)`,
    ["Script", "ms", "× floor", "Target"],
    subjects.map(row),
  );
}
