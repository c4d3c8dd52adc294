import assert from "node:assert/strict";
import { chmodSync, cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { build, execute, writeFiles } from "../test/support/processes.mjs";
import { Site } from "../test/support/servers.mjs";
import { interleave, isInstalled, median, printTable, spread, subject, verdict } from "./report.mjs";

const ROUNDS = 5;
const SECONDS = 3;
const CHECK_EVERY_ANSWER = `
wrong = 0
local threads = {}
function setup(thread) table.insert(threads, thread) end
function response(status, headers, body)
  if status ~= 200 or body ~= "<h1>Hello, Ada</h1><p>36</p>" then wrong = wrong + 1 end
end
function done() print("wrong: " .. threads[1]:get("wrong")) end
`;

/** A validated GET through one nginx worker, from wrk, all on this machine. */
export async function throughput(folder) {
  const title = `FastCGI behind nginx (${ROUNDS} rounds of ${SECONDS} s, 16 connections)`;
  if (!existsSync("/usr/sbin/nginx") || !isInstalled("which", "wrk"))
    return console.log(`\n${title}: nginx or wrk is missing`);
  await build([subject("form-zod.mjs")], folder, "--node", process.execPath);
  cpSync(subject("form.php"), join(folder, "form.php"));
  const site = await Site.open(folder);
  const socket = (name) => join(site.state, name);
  const fpm = ["8.2", "8.3", "8.4"].map((version) => `/usr/sbin/php-fpm${version}`).find(existsSync);
  writeFiles(site.state, {
    "check.lua": CHECK_EVERY_ANSWER,
    "fpm.conf": `[global]\nerror_log = ${site.state}/fpm.log\n[www]\nlisten = ${socket("php")}\npm = static\npm.max_children = 2\n`,
  });
  try {
    await site.resident("--fastcgi", socket("ours"), join(folder, "form-zod.cgi"));
    await site.run(process.execPath, [subject("node-fastcgi.mjs"), socket("peer")], {
      address: socket("peer"),
      user: {},
    });
    chmodSync(socket("peer"), 0o777);
    if (fpm) await site.run(fpm, ["-F", "-y", "fpm.conf"], { address: socket("php") });
    // php-fpm has no keep-alive row: an idle connection holds one of its two workers.
    const subjects = [
      { name: "typed-cgi, one process, keep-alive", upstream: "ours", keep: true },
      { name: "typed-cgi, one process", upstream: "ours" },
      { name: "php-fpm, two workers", upstream: "php", missing: !fpm, target: 1.5 },
      { name: "node-fastcgi, keep-alive", upstream: "peer", keep: true, target: 4 },
      { name: "node-fastcgi", upstream: "peer", target: 4 },
    ].map((item, index) => ({ ...item, path: `/${index}.cgi` }));
    await site.nginx(
      subjects
        .map(
          ({ path, keep }, index) => `location ${path} { include /etc/nginx/fastcgi_params; fastcgi_pass u${index};
          fastcgi_param SCRIPT_FILENAME ${folder}/form.php; fastcgi_keep_conn ${keep ? "on" : "off"}; }`,
        )
        .join("\n"),
      subjects
        .map(
          ({ upstream, keep }, index) =>
            `upstream u${index} { server unix:${socket(upstream)}; ${keep ? "keepalive 32;" : ""} }`,
        )
        .join("\n"),
    );
    const measure = async ({ name, path }) => {
      const args = ["-t1", "-c16", `-d${SECONDS}s`, "-s", socket("check.lua"), `${site.origin}${path}?name=Ada&age=36`];
      const { stdout } = await execute("wrk", args);
      assert.match(stdout, /wrong: 0\n/, `${name}: ${stdout}${site.log().slice(-500)}`);
      return Number(/Requests\/sec: +([\d.]+)/.exec(stdout)[1]);
    };
    await interleave(subjects, 1, measure);
    await interleave(subjects, ROUNDS, measure);
    const rows = subjects.map(({ name, missing, samples, target }) => {
      if (missing) return [name, "missing"];
      const ratio = median(subjects[0].samples) / median(samples);
      return [name, spread(samples, 0), ratio.toFixed(2), target && verdict(ratio, "at least", target)];
    });
    printTable(title, ["Responder", "Requests a second", "First row ÷ this", "Target"], rows);
  } finally {
    await site.close();
  }
}
