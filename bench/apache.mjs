import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build, writeFiles } from "../test/support/processes.mjs";
import { Site } from "../test/support/servers.mjs";
import { requestRate } from "./load.mjs";
import { interleave, isInstalled, median, printTable, spread, subject } from "./report.mjs";
import { POST } from "./requests.mjs";

const ROUNDS = 7;
const LOAD = { clients: 8, seconds: 3 };

/** Scripts in cgi-bin under mod_cgid, with several clients at once. */
export async function apache(folder) {
  const title = `From cgi-bin under Apache (${ROUNDS} rounds of ${LOAD.seconds} s, ${LOAD.clients} clients)`;
  if (!existsSync("/usr/sbin/apache2") || !isInstalled("which", "wrk"))
    return console.log(`\n${title}: Apache or wrk is missing`);
  const scripts = join(folder, "cgi-bin");
  await build([subject("form-zod.mjs")], scripts, "--node", process.execPath);
  await build([subject("form-zod.mjs")], join(scripts, "warm"), "--node", process.execPath, "--warm");
  const runBy = (interpreter, name) => `#!${interpreter}\n${readFileSync(subject(name), "utf8")}`;
  writeFiles(
    scripts,
    { "form.pl": runBy("/usr/bin/perl", "form.pl"), "form.php": runBy("/usr/bin/php-cgi", "form.php") },
    0o755,
  );
  const perl = { name: "Perl CGI.pm", script: "form.pl", missing: !isInstalled("perl", "-MCGI", "-e1") };
  const subjects = [
    { name: "typed-cgi, `--warm`", script: "warm/form-zod.cgi" },
    { name: "typed-cgi", script: "form-zod.cgi" },
    perl,
    { name: "php-cgi", script: "form.php", missing: !isInstalled("php-cgi", "-v") },
  ];
  const site = await Site.open(folder);
  try {
    await site.apache(["cgid"], `${site.config("apache-cgi")}\nSetEnv REDIRECT_STATUS 200`);
    const measure = ({ script }) => requestRate(site, `/cgi-bin/${script}`, POST, LOAD);
    await interleave(subjects, 1, measure);
    await interleave(subjects, ROUNDS, measure);
    const row = ({ name, missing, samples }) =>
      missing
        ? [name, "missing"]
        : [name, spread(samples, 0), perl.missing ? "" : (median(samples) / median(perl.samples)).toFixed(2)];
    printTable(title, ["A validated form", "Requests a second", "× CGI.pm"], subjects.map(row));
  } finally {
    await site.close();
  }
}
