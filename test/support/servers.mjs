// Starts real servers on loopback, with the configurations that docs/deploying.md shows.
import { chmodSync, cpSync, existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { CLI, freePort, isListening, ROOT, start, temporaryFolder, until, writeFiles } from "./processes.mjs";

const MANUAL = readFileSync(join(ROOT, "docs/deploying.md"), "utf8");
/** Apache refuses to run scripts as root. 33 is Debian's www-data. */
export const SERVER_USER = process.getuid() === 0 ? { uid: 33, gid: 33 } : {};

/** One server with its helpers. `root` holds cgi-bin; all else goes in a folder of its own. */
export class Site {
  #processes = [];
  user = SERVER_USER;

  static async open(root) {
    return new Site(root, await freePort());
  }

  constructor(root, port) {
    this.root = root;
    this.port = port;
    this.origin = `http://127.0.0.1:${port}`;
    this.state = temporaryFolder();
    this.socket = join(this.state, "app.sock");
    this.script = join(root, "cgi-bin/app.cgi");
    chmodSync(this.state, 0o1777);
  }

  /** A block of the manual, with its example paths replaced. */
  config(name) {
    const [, text] = new RegExp(`^\`\`\`\\w+ ${name}\\n([^\`]+)`, "m").exec(MANUAL);
    return text
      .replaceAll("/srv", this.root)
      .replaceAll(/\/run\/(app\/app\.sock|fcgiwrap\.socket)/g, this.socket)
      .replaceAll("/var/cache", this.state)
      .replaceAll("8080", this.port);
  }

  /** Starts a program as the server's user, and waits until it listens. */
  async run(command, args, { address = this.port, env = {}, user = this.user } = {}) {
    const running = start(command, args, {
      ...user,
      cwd: this.state,
      detached: true,
      env: { TMPDIR: this.state, ...env },
    });
    let failure;
    running.finished.then(
      ({ stderr }) => (failure = new Error(`${command} ended: ${stderr}${this.log()}`)),
      (error) => (failure = new Error(`${command} is missing. .ci/run lists the packages. ${error.message}`)),
    );
    this.#processes.push(running);
    await until(() => (failure ? Promise.reject(failure) : isListening(address)), 90_000);
    return running;
  }

  resident(protocol, address = this.socket, script = this.script) {
    return this.run(script, [protocol, String(address)], { address });
  }

  log() {
    const file = join(this.state, "error.log");
    return (
      (existsSync(file) ? readFileSync(file, "utf8") : "") + this.#processes.map(({ stderr }) => stderr()).join("")
    );
  }

  async close() {
    for (const { child, finished } of this.#processes.toReversed()) {
      // Each leads a group of its own, which holds its workers too.
      const signal = (name) =>
        child.pid && child.exitCode === null && child.signalCode === null && process.kill(-child.pid, name);
      signal("SIGTERM");
      await until(() => !child.pid || child.exitCode !== null || child.signalCode !== null, 12_000).catch(() =>
        signal("SIGKILL"),
      );
      for (const stream of child.stdio) stream.destroy();
      await finished.catch(() => {});
    }
    // A warm build's resident copy exits when its socket goes.
    rmSync(this.state, { recursive: true, force: true });
  }

  apache(modules, config) {
    const all = ["mpm_event", "authz_core", "alias", "env", ...modules];
    writeFiles(this.state, {
      "httpd.conf": `ServerRoot ${this.state}
        ServerName localhost
        Listen 127.0.0.1:${this.port}
        PidFile httpd.pid
        DefaultRuntimeDir ${this.state}
        ErrorLog error.log
        DocumentRoot ${this.root}
        ${all.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`).join("\n")}
        # Apache turns it on wherever it is installed, and mod_fcgid then insists on root.
        Suexec ${modules.includes("suexec") ? "On" : "Off"}
        PassEnv TMPDIR
        ${modules.includes("cgid") ? `ScriptSock ${this.state}/cgid` : ""}
        ${modules.includes("fcgid") ? `FcgidIPCDir ${this.state}/ipc\nFcgidProcessTableFile ${this.state}/table\nFcgidInitialEnv TMPDIR ${this.state}` : ""}
        ${modules.includes("mime") ? "TypesConfig /dev/null" : ""}
        ${config}\n`,
    });
    return this.run("/usr/sbin/apache2", ["-f", join(this.state, "httpd.conf"), "-DFOREGROUND"]);
  }

  lighttpd(config) {
    writeFiles(this.state, {
      "lighttpd.conf": `server.bind = "127.0.0.1"
        server.port = ${this.port}
        server.document-root = "${this.root}"
        server.upload-dirs = ("${this.state}")
        server.modules = ("mod_setenv")
        setenv.set-environment = ("TMPDIR" => "${this.state}")
        ${config}`,
    });
    return this.run("/usr/sbin/lighttpd", ["-D", "-f", "lighttpd.conf"]);
  }

  nginx(serverBlock, httpBlock = "", listenFlags = "") {
    const temporary = ["client_body", "fastcgi", "proxy", "scgi", "uwsgi"].map((name) => `${name}_temp_path ${name};`);
    writeFiles(this.state, {
      "nginx.conf": `daemon off; pid nginx.pid; error_log error.log; events {}
        http { access_log off; ${temporary.join(" ")} ${httpBlock}
          server { listen 127.0.0.1:${this.port} ${listenFlags}; ${serverBlock} } }`,
    });
    return this.run("/usr/sbin/nginx", ["-p", this.state, "-c", "nginx.conf", "-e", "error.log"]);
  }

  fcgiwrap() {
    return this.run("/usr/sbin/fcgiwrap", ["-f", "-c", "4", "-s", `unix:${this.socket}`], { address: this.socket });
  }

  command(name, folder = "") {
    const lines = this.config(name).trim().split("\n");
    const server = `exec ${folder}${lines.pop()}`;
    return this.run("/bin/sh", ["-ec", [...lines, server].join("\n")]);
  }

  tomcat() {
    const home = "/usr/share/tomcat10";
    const temporary = `<init-param><param-name>environment-variable-TMPDIR</param-name><param-value>${this.state}</param-value></init-param>`;
    writeFiles(this.state, {
      "conf/server.xml": `<Server port="-1"><Service name="Catalina">
        <Connector address="127.0.0.1" port="${this.port}" bindOnInit="false"/>
        <Engine name="Catalina" defaultHost="localhost"><Host name="localhost" autoDeploy="false" deployOnStartup="false">
          <Context path="" docBase="${this.state}/app" privileged="true"><JarScanner scanClassPath="false"/></Context>
        </Host></Engine></Service></Server>`,
      "app/WEB-INF/web.xml": `<web-app xmlns="https://jakarta.ee/xml/ns/jakartaee" version="6.0" metadata-complete="true">
        <absolute-ordering/>${this.config("tomcat").replace("</servlet>", `${temporary}</servlet>`)}</web-app>`,
    });
    cpSync(join(this.root, "cgi-bin"), join(this.state, "app/WEB-INF/cgi"), { recursive: true });
    this.script = join(this.state, "app/WEB-INF/cgi/app.cgi");
    cpSync(`${home}/etc/catalina.properties`, join(this.state, "conf/catalina.properties"));
    const flags = ["-Xmx128m", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData", "-Djava.net.preferIPv4Stack=true"];
    const paths = [
      "-cp",
      `${home}/bin/bootstrap.jar:${home}/bin/tomcat-juli.jar`,
      `-Dcatalina.home=${home}`,
      `-Dcatalina.base=${this.state}`,
    ];
    return this.run("java", [...flags, ...paths, "org.apache.catalina.startup.Bootstrap", "start"], {
      env: { LANG: "C.UTF-8" },
    });
  }

  serve() {
    return this.run(
      process.execPath,
      [CLI, "serve", join(this.root, "cgi-bin"), "--port", String(this.port), "--static", this.root],
      {
        user: {},
      },
    );
  }
}

/** Installs the built package and what it needs below `root`, where the server's user can read them. */
export function installPackage(root) {
  const target = join(root, "node_modules");
  for (const name of ["package.json", "dist/node"])
    cpSync(join(ROOT, name), join(target, "typed-cgi", name), { recursive: true });
  for (const name of ["zod", "negotiator", "content-type"]) {
    cpSync(join(ROOT, "node_modules", name), join(target, name), { recursive: true });
  }
}
