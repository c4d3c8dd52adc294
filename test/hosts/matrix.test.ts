import { afterAll, beforeAll, describe } from "vitest";
import { send } from "../support/http.mjs";
import { freePort, until, writeFiles } from "../support/processes.mjs";
import { Site } from "../support/servers.mjs";
import { behaviourSuite } from "./behaviour-suite.js";
import { behaviourRoot } from "./site.js";

const roots = {};
beforeAll(async () => {
  roots.cold = await behaviourRoot();
  roots.warm = await behaviourRoot("--warm");
});

const apacheCgi = (module) => (site) => site.apache([module], site.config("apache-cgi"));
const lighttpdCgi = (site) => site.lighttpd(site.config("lighttpd-cgi"));
const behindNginx = (protocol) => async (site) => {
  await site.resident(`--${protocol}`);
  await site.nginx(site.config(`nginx-${protocol}`));
};
const warmedUp = (start) => async (site) => {
  await start(site);
  const pid = async () => (await send(`${site.origin}/cgi-bin/app.cgi/wait?ms=0`)).text;
  await until(async () => new Set([await pid(), await pid()]).size === 1);
};

const HOSTS = [
  ["Apache mod_cgid", apacheCgi("cgid"), []],
  ["Apache mod_cgi", apacheCgi("cgi"), []],
  ["lighttpd", lighttpdCgi, []],
  [
    "nginx with fcgiwrap",
    (site) => site.fcgiwrap().then(() => site.nginx(site.config("nginx-fcgiwrap"))),
    ["twoCookieHeaders", "streaming", "localRedirect"],
  ],
  [
    "BusyBox httpd",
    (site) => site.command("busybox"),
    ["chunked", "put", "basic", "conditional", "finalSlash", "twoCookieHeaders", "localRedirect"],
  ],
  [
    "Tomcat",
    (site) => site.tomcat(),
    ["chunked", "put", "errorBody", "twoCookieHeaders", "streaming", "localRedirect"],
  ],
  ["Python", (site) => site.command("python", "/usr/bin/"), ["chunked", "put", "status", "headers", "localRedirect"]],
  ["typed-cgi serve", (site) => site.serve(), []],
  ["Apache mod_fcgid", (site) => site.apache(["fcgid"], site.config("apache-fcgid")), ["streaming"]],
  [
    "Apache mod_proxy_fcgi",
    (site) =>
      site.resident("--fastcgi").then(() => site.apache(["proxy", "proxy_fcgi"], site.config("apache-proxy-fcgi"))),
    ["localRedirect"],
  ],
  ["lighttpd bin-path", (site) => site.lighttpd(site.config("lighttpd-fastcgi")), ["localRedirect"]],
  ["nginx fastcgi_pass", behindNginx("fastcgi"), ["localRedirect"]],
  [
    "nginx fastcgi_pass with keep-alive",
    async (site) => {
      const port = await freePort();
      await site.resident("--fastcgi", port);
      await site.nginx(
        site.config("nginx-keepalive"),
        site.config("nginx-upstream").replace(/10\.0\.0\.\d:9001/g, `127.0.0.1:${port}`),
      );
    },
    ["localRedirect"],
  ],
  ["nginx scgi_pass", behindNginx("scgi"), ["localRedirect"]],
  [
    "cgi-fcgi",
    async (site) => {
      await site.resident("--fastcgi");
      writeFiles(site.state, { "cgi-bin/app.cgi": `#!/bin/sh\nexec cgi-fcgi -bind -connect ${site.socket}\n` }, 0o755);
      writeFiles(site.state, { "plain.txt": "a static file" });
      site.root = site.state;
      await lighttpdCgi(site);
    },
    [],
  ],
  ["a warm build under Apache", warmedUp(apacheCgi("cgid")), [], "warm"],
  ["a warm build under lighttpd", warmedUp(lighttpdCgi), [], "warm"],
];

for (const [name, start, limits, kind = "cold"] of HOSTS) {
  describe(name, () => {
    let site;
    beforeAll(async () => {
      site = await Site.open(roots[kind]);
      await start(site);
    });
    afterAll(() => site.close());
    behaviourSuite(() => site, limits);
  });
}
