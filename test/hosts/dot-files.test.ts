import { cpSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { send } from "../support/http.mjs";
import { writeFiles } from "../support/processes.mjs";
import { behaviourRoot, siteForTest } from "./site.js";

const FOLDERS = ["", "/cgi-bin", "/shop"];
const FILES = [".env", ".git/config", "v1.2/.env", ".well-known/.env", ".well-known-not/key", ".git/hook.cgi"];
const SPELLINGS = ["%2eenv", "/.env", "./.env", "app.cgi/../.env", "app.cgi/%2e%2e/.env", "x.cgi/..%2f.env", ".env/"];
/** It gives itself away whether it is sent or run. */
const SECRET = "#!/bin/sh\nprintf 'Content-Type: text/plain\\r\\n\\r\\nSECRET'\n";

let root;
beforeAll(async () => {
  root = await behaviourRoot();
  for (const folder of FOLDERS) {
    writeFiles(root + folder, Object.fromEntries(FILES.map((name) => [name, SECRET])), 0o755);
    writeFiles(root + folder, { ".well-known/security.txt": "public" });
  }
  cpSync(join(root, "cgi-bin/app.cgi"), join(root, "shop/app.cgi"));
});

async function expectRefusals(site, folders) {
  for (const folder of folders) {
    for (const name of [...FILES, ...SPELLINGS]) {
      const { status, text } = await send(`${site.origin}${folder}/${name}`);
      expect(text, `${folder}/${name}`).not.toContain("SECRET");
      if (FILES.includes(name)) expect([403, 404], `${folder}/${name}`).toContain(status);
    }
  }
}

/** With the servlet that Tomcat's own web.xml gives every context, which sends its files. */
function tomcat(site) {
  const manual = site.config.bind(site);
  const files = `<servlet><servlet-name>default</servlet-name><servlet-class>org.apache.catalina.servlets.DefaultServlet</servlet-class></servlet>
    <servlet-mapping><servlet-name>default</servlet-name><url-pattern>/</url-pattern></servlet-mapping>`;
  site.config = (name) => manual(name) + files;
  cpSync(root, join(site.state, "app"), { recursive: true });
  writeFiles(site.state, {
    "conf/context.xml": `<Context>${manual("tomcat-valve")}</Context>`,
    "app/WEB-INF/rewrite.config": manual("tomcat-rewrite"),
  });
  return site.tomcat();
}

test.each([
  ["Apache's CGI", true, (site) => site.apache(["cgid"], site.config("apache-cgi"))],
  ["mod_fcgid", true, (site) => site.apache(["fcgid"], site.config("apache-fcgid"))],
  [
    "mod_proxy_fcgi",
    true,
    (site) =>
      site.resident("--fastcgi").then(() => site.apache(["proxy", "proxy_fcgi"], site.config("apache-proxy-fcgi"))),
  ],
  ["lighttpd's CGI", true, (site) => site.lighttpd(site.config("lighttpd-cgi"))],
  ["lighttpd's FastCGI", true, (site) => site.lighttpd(site.config("lighttpd-fastcgi"))],
  [
    "fcgiwrap",
    true,
    (site) => site.fcgiwrap().then(() => site.nginx(`root ${root}; ${site.config("nginx-fcgiwrap")}`)),
  ],
  ["Tomcat", true, tomcat],
  ["typed-cgi serve", true, (site) => site.serve()],
  ["BusyBox", false, (site) => site.command("busybox")],
  ["Python", false, (site) => site.command("python", "/usr/bin/")],
])("the recipe for %s refuses dot files, but not a script's own path", async (_name, sendsFiles, start) => {
  const site = await siteForTest(root);
  await start(site);
  await expectRefusals(site, ["", "/cgi-bin"]);
  expect((await send(`${site.origin}/cgi-bin/app.cgi/self/.profile`)).json().path).toBe("/self/.profile");
  expect((await send(`${site.origin}/.well-known/security.txt`)).text === "public").toBe(sendsFiles);
});

test("the .htaccess for shared hosting refuses dot files, but not .well-known", async () => {
  const site = await siteForTest(root);
  writeFiles(root, { "shop/.htaccess": site.config("htaccess") });
  await site.apache(["cgid", "mime", "rewrite"], `<Directory ${root}>\nAllowOverride FileInfo Options\n</Directory>`);
  await expectRefusals(site, ["/shop"]);
  expect((await send(`${site.origin}/shop/.htaccess`)).status).toBe(403);
  expect((await send(`${site.origin}/shop/.well-known/security.txt`)).text).toBe("public");
  expect((await send(`${site.origin}/shop/self/.well-known/a.b`)).json().path).toBe("/self/.well-known/a.b");
});
