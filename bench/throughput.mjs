import { chmodSync, cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { build, writeFiles } from "../test/support/processes.mjs";
import { Site } from "../test/support/servers.mjs";
import { requestRate } from "./load.mjs";
import { interleave, isInstalled, median, printTable, printTarget, spread, subject } from "./report.mjs";
import { GET, pageRequest } from "./requests.mjs";

const ROUNDS = 7;
const LOAD = { clients: 16, seconds: 3 };
const FPM = ["8.2", "8.3", "8.4"].map((version) => `/usr/sbin/php-fpm${version}`).find(existsSync);
/** An idle connection holds a worker, so keep-alive needs more of them than nginx has connections. */
const poolSizes = (keep) => (keep ? [17, 20, 32] : [1, 2, 4, 8]);

/** Each responder with and without keep-alive, through one nginx worker, from wrk, all on this machine. */
export async function throughput(folder) {
  const title = `FastCGI behind nginx (${ROUNDS} rounds of ${LOAD.seconds} s, ${LOAD.clients} connections)`;
  if (!existsSync("/usr/sbin/nginx") || !isInstalled("which", "wrk") || !FPM)
    return console.log(`\n${title}: nginx, wrk or php-fpm is missing`);
  await build(["form-zod.mjs", "page.mjs"].map(subject), folder, "--node", process.execPath);
  for (const name of ["form.php", "page.php"]) cpSync(subject(name), join(folder, name), { preserveTimestamps: true });
  const page = pageRequest(join(folder, "page.cgi"));

  const rows = [true, false].flatMap((keep) => {
    const row = (work, name, socket) => ({ work, name, socket, keep, request: work === "page" ? page : GET });
    const php = (work) => poolSizes(keep).map((size) => ({ ...row(work, "php-fpm", `php-${work}-${size}`), size }));
    return [
      row("form", "typed-cgi", "form-zod"),
      ...php("form"),
      row("form", "node-fastcgi", "node-fastcgi"),
      row("form", "A bare Node responder", "bare-fastcgi"),
      row("page", "typed-cgi", "page"),
      ...php("page"),
    ];
  });
  for (const [index, row] of rows.entries()) row.script = `/${index}.cgi`;

  const site = await Site.open(folder);
  try {
    await startAll(site, rows);
    const measure = (load) => (row) => requestRate(site, row.script, row.request, load);
    await interleave(rows, 3, measure({ ...LOAD, seconds: 1 }));
    const peersOf = (row) => rows.filter(({ work, keep, size }) => size && work === row.work && keep === row.keep);
    const best = (row) => peersOf(row).sort((left, right) => median(right.samples) - median(left.samples))[0];
    const chosen = rows.filter((row) => !row.size || row === best(row));
    await interleave(chosen, ROUNDS, measure(LOAD));
    report(title, chosen);
  } finally {
    await site.close();
  }
}

async function startAll(site, rows) {
  const socketOf = (name) => join(site.state, name);
  for (const name of ["form-zod", "page"])
    await site.resident("--fastcgi", socketOf(name), join(site.root, `${name}.cgi`));
  for (const name of ["node-fastcgi", "bare-fastcgi"]) {
    await site.run(process.execPath, [subject(`${name}.mjs`), socketOf(name)], { address: socketOf(name), user: {} });
    chmodSync(socketOf(name), 0o777);
  }
  const pools = rows.filter(({ size }) => size);
  const pool = ({ socket, size }) =>
    `[${socket}]\nlisten = ${socketOf(socket)}\npm = static\npm.max_children = ${size}`;
  writeFiles(site.state, {
    "fpm.conf": `[global]\nerror_log = ${site.state}/fpm.log\n${pools.map(pool).join("\n")}\n`,
  });
  const opcache = ["-d", "opcache.enable=1", "-d", "opcache.validate_timestamps=0"];
  await site.run(FPM, ["-F", "-y", "fpm.conf", ...opcache], { address: socketOf(pools.at(-1).socket) });

  const location = ({ script, work, keep }, index) => `location ${script} {
    fastcgi_split_path_info ^(.+\\.cgi)(.*)$;
    include /etc/nginx/fastcgi_params;
    fastcgi_param PATH_INFO $fastcgi_path_info;
    fastcgi_param SCRIPT_FILENAME ${site.root}/${work}.php;
    fastcgi_keep_conn ${keep ? "on" : "off"};
    fastcgi_pass u${index}; }`;
  const upstream = ({ socket, keep }, index) =>
    `upstream u${index} { server unix:${socketOf(socket)}; ${keep ? `keepalive ${LOAD.clients};` : ""} }`;
  await site.nginx(rows.map(location).join("\n"), rows.map(upstream).join("\n"));
}

function report(title, rows) {
  const find = (work, name, keep) => rows.find((row) => row.work === work && row.name === name && row.keep === keep);
  const share = ({ work, keep, samples }) => median(samples) / median(find(work, "php-fpm", keep).samples);
  const cells = (row) => [spread(row.samples, 0) + (row.size ? `, ${row.size} workers` : ""), share(row).toFixed(2)];
  const line = (row) => [
    `${row.work === "page" ? "The real page" : "A validated GET"}: ${row.name}`,
    ...cells(row),
    ...cells(find(row.work, row.name, false)),
  ];
  const columns = ["Requests a second", "With keep-alive", "× php-fpm", "A connection for each", "× php-fpm"];
  printTable(title, columns, rows.filter(({ keep }) => keep).map(line));
  printTarget("keep-alive, × php-fpm,", share(find("form", "typed-cgi", true)), "at least", 1.8);
  printTarget("the real page with keep-alive, × php-fpm,", share(find("page", "typed-cgi", true)), "at least", 1.4);
  printTarget("the real page without, × php-fpm,", share(find("page", "typed-cgi", false)), "at least", 0.8);
  printTarget("a connection for each, × php-fpm,", share(find("form", "typed-cgi", false)), "at least", 0.85);
  const [ours, peer] = ["typed-cgi", "node-fastcgi"].map((name) => share(find("form", name, true)));
  printTarget("keep-alive, × node-fastcgi,", ours / peer, "at least", 4);
}
