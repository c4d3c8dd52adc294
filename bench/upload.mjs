import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build, execute, writeFiles } from "../test/support/processes.mjs";
import { interleave, isInstalled, median, printTable, printTarget, spread, subject } from "./report.mjs";

const ROUNDS = 9;
const SIZE = 256 * 2 ** 20;
const BOUNDARY = "----WebKitFormBoundary7MA4YWxkTrZu0gW";
const HEAD = `--${BOUNDARY}\r\nContent-Disposition: form-data; name="file"; filename="a.bin"\r\nContent-Type: application/octet-stream\r\n\r\n`;
const TAIL = `\r\n--${BOUNDARY}--\r\n`;

/** Random bytes from a pipe to a named file on disk. */
export async function upload(folder) {
  if (!isInstalled("/usr/bin/time", "true")) return console.log("\nUploads: GNU time is missing");
  await build([subject("upload.mjs")], folder, "--node", process.execPath);
  writeFiles(folder, { head: HEAD, content: randomBytes(SIZE), tail: TAIL });
  const ours = { name: "typed-cgi", command: "./upload.cgi" };
  const php = {
    name: "php-cgi",
    command: "php-cgi -d post_max_size=0 -d upload_max_filesize=0",
    missing: !isInstalled("php-cgi", "-v"),
  };
  const subjects = [
    ours,
    php,
    { name: "Perl CGI.pm", command: `perl ${subject("upload.pl")}`, missing: !isInstalled("perl", "-MCGI", "-e1") },
  ];
  const tenfold = { ...ours, name: "typed-cgi, ten times the size", copies: 10 };

  const measure = async ({ name, command, copies = 1 }) => {
    const env = {
      GATEWAY_INTERFACE: "CGI/1.1",
      REDIRECT_STATUS: "200",
      REQUEST_METHOD: "POST",
      CONTENT_TYPE: `multipart/form-data; boundary=${BOUNDARY}`,
      CONTENT_LENGTH: String(HEAD.length + SIZE * copies + TAIL.length),
      SCRIPT_FILENAME: subject("upload.php"),
      TARGET: join(folder, "saved"),
      TMPDIR: folder,
    };
    const shell = (line) => execute("/bin/sh", ["-c", line], { cwd: folder, env });
    const contents = "content ".repeat(copies);
    await shell("sync");
    const start = performance.now();
    const { stdout, stderr } = await shell(`cat head ${contents} tail | /usr/bin/time -f %M -o peak ${command}`);
    const seconds = (performance.now() - start) / 1000;
    assert.match(stdout, /saved$/, `${name}: ${stderr}`);
    assert.equal((await shell(`cat ${contents} | cmp - saved`)).code, 0, `${name} saved other bytes`);
    rmSync(env.TARGET);
    return { seconds, megabytes: (Number(readFileSync(join(folder, "peak"), "utf8")) * 1024) / 1e6 };
  };
  await interleave(subjects, ROUNDS, measure);
  await interleave([tenfold], 3, measure);

  const times = ({ samples }) => samples.map(({ seconds }) => seconds);
  const peak = ({ samples }) => median(samples.map(({ megabytes }) => megabytes));
  const row = (item) =>
    item.missing ? [item.name, "missing"] : [item.name, spread(times(item), 2), peak(item).toFixed(0)];
  printTable(
    `A 256 MiB upload (${ROUNDS} rounds)`,
    ["Script", "Seconds", "Peak resident MB"],
    [...subjects, tenfold].map(row),
  );
  if (!php.missing) printTarget("time, × php-cgi,", median(times(ours)) / median(times(php)), "at most", 1);
  printTarget("peak MB", Math.max(peak(ours), peak(tenfold)), "at most", 90);
}
