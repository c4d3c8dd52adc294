import { renameSync } from "node:fs";
import { freePort, writeFiles } from "../support/processes.mjs";

const apacheCgi = (module) => (site) => site.apache([module], site.config("apache-cgi"));
const lighttpdCgi = (site) => site.lighttpd(site.config("lighttpd-cgi"));

/** Starts the script on the site's socket, and gives the manual's way to put a new instance in its place. */
async function onSocket(site, protocol) {
  let instance = await site.resident(protocol);
  site.restart = async () => {
    const next = await site.resident(protocol, `${site.socket}.new`);
    renameSync(`${site.socket}.new`, site.socket);
    await instance.stop();
    instance = next;
  };
}

const behindNginx = (protocol) => async (site) => {
  await onSocket(site, `--${protocol}`);
  await site.nginx(site.config(`nginx-${protocol}`));
};

async function nginxKeepAlive(site) {
  const ports = [await freePort(), await freePort()];
  const instance = await site.resident("--fastcgi", ports[0]);
  site.restart = () => site.resident("--fastcgi", ports[1]).then(() => instance.stop());
  const upstream = site
    .config("nginx-upstream")
    .replace(/10\.0\.0\.(\d):9001/g, (_all, n) => `127.0.0.1:${ports[n - 1]}`);
  // The second instance is down until the restart, and must be tried at once after it.
  await site.nginx(site.config("nginx-keepalive"), upstream.replace(/(server [\d.:]+);/g, "$1 max_fails=0;"));
}

async function cgiFcgi(site) {
  await onSocket(site, "--fastcgi");
  writeFiles(site.state, { "cgi-bin/app.cgi": `#!/bin/sh\nexec cgi-fcgi -bind -connect ${site.socket}\n` }, 0o755);
  writeFiles(site.state, { "plain.txt": "a static file" });
  site.root = site.state;
  await lighttpdCgi(site);
}

/** The server starts the process, and starts another when it is stopped. */
const managed = (start) => async (site) => {
  await start(site);
  site.restart = (pids) => pids.map((pid) => process.kill(pid, "SIGTERM"));
};

const CGI = [
  ["Apache mod_cgid", apacheCgi("cgid"), ["location", "cutStream"]],
  ["Apache mod_cgi", apacheCgi("cgi"), ["location", "cutStream"]],
  ["lighttpd", lighttpdCgi, ["cutStream"]],
  [
    "nginx with fcgiwrap",
    (site) => site.fcgiwrap().then(() => site.nginx(site.config("nginx-fcgiwrap"))),
    ["twoCookieHeaders", "streaming", "localRedirect", "cutStream"],
  ],
  [
    "BusyBox httpd",
    (site) => site.command("busybox"),
    ["chunked", "put", "basic", "conditional", "finalSlash", "twoCookieHeaders", "localRedirect", "cutStream"],
  ],
  [
    "Tomcat",
    (site) => site.tomcat(),
    ["chunked", "put", "errorBody", "twoCookieHeaders", "streaming", "localRedirect", "cutStream"],
  ],
  [
    "Python",
    (site) => site.command("python", "/usr/bin/"),
    ["chunked", "put", "status", "headers", "localRedirect", "cutStream"],
  ],
  ["typed-cgi serve", (site) => site.serve(), ["cutStream"]],
];

const RESIDENT = [
  [
    "Apache mod_fcgid",
    managed((site) => site.apache(["fcgid"], site.config("apache-fcgid"))),
    ["streaming", "location"],
  ],
  [
    "Apache mod_proxy_fcgi",
    (site) =>
      onSocket(site, "--fastcgi").then(() => site.apache(["proxy", "proxy_fcgi"], site.config("apache-proxy-fcgi"))),
    ["localRedirect"],
  ],
  [
    "lighttpd bin-path",
    managed((site) => site.lighttpd(site.config("lighttpd-fastcgi"))),
    ["localRedirect", "restart"],
  ],
  ["nginx fastcgi_pass", behindNginx("fastcgi"), ["localRedirect"]],
  ["nginx fastcgi_pass with keep-alive", nginxKeepAlive, ["localRedirect"]],
  ["nginx scgi_pass", behindNginx("scgi"), ["localRedirect", "cutStream"]],
  ["cgi-fcgi", cgiFcgi, ["cutStream"]],
];

/** Every way to run a script that docs/deploying.md shows, with its limits as that page names them. */
export const SETUPS = [
  ...CGI.map(([name, start, limits]) => ({ name, start, limits, mode: "cold" })),
  ...CGI.map(([name, start, limits]) => ({ name: `${name}, warm`, start, limits, mode: "warm" })),
  ...RESIDENT.map(([name, start, limits]) => ({ name, start, limits, mode: "resident" })),
];
