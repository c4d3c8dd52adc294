// A shared host as its customers meet it: Apache with the real suEXEC, an ordinary user, two sites and resource limits.
import { execFileSync, spawnSync } from "node:child_process";
import { randomInt } from "node:crypto";
import { copyFileSync, cpSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { send } from "./http.mjs";
import { isRunning } from "./liveness.js";
import { build, execute, freePort, processesWith, temporaryFolder, until, writeFiles } from "./processes.mjs";
import { Site } from "./servers.mjs";

/** Bytes of address space, threads of the whole user, and seconds of CPU for each process. */
const USUAL_LIMITS = { memory: 2 ** 30, threads: 100, cpu: 30 };
const LIMIT_DIRECTIVES = { memory: "RLimitMEM", threads: "RLimitNPROC", cpu: "RLimitCPU" };
const PRLIMIT_FLAGS = { memory: "--as", threads: "--nproc", cpu: "--cpu" };
const SITE_NAMES = ["one.example", "two.example"];
/** Only Debian's www-data group may run suEXEC. */
const SERVER_GROUP = 33;

/**
 * Each host has accounts of its own, so that several can run at once: RLimitNPROC counts all of a user's threads, and
 * suEXEC reads the file that is named after the user who calls it.
 */
function addUser(gid) {
  const uid = randomInt(100_000, 2_000_000_000);
  const name = `typed-cgi-${uid}`;
  if (gid === undefined) execFileSync("/usr/sbin/groupadd", ["--gid", String(uid), name]);
  const flags = ["--system", "--no-create-home", "--no-log-init", "--home-dir", "/nonexistent"];
  execFileSync("/usr/sbin/useradd", [...flags, "--uid", String(uid), "--gid", String(gid ?? uid), name], {
    stdio: "pipe",
  });
  return { name, uid, gid: gid ?? uid };
}

const withLimits = (limits, write) =>
  Object.entries(limits)
    .filter(([, value]) => value !== false)
    .map(([name, value]) => write(name, value));

/** `root` is the customer's home, with cgi-bin, data and private in it. Both sites serve that one cgi-bin. */
export class SharedHost {
  #serverUser;
  #site;

  /** Makes the accounts and the home. `start` then starts Apache. */
  static async open() {
    if (process.getuid() !== 0) throw new Error("The shared host adds users and configures suEXEC, so it needs root.");
    return new SharedHost(await freePort());
  }

  constructor(port) {
    this.port = port;
    this.origin = `http://127.0.0.1:${port}`;
    this.root = temporaryFolder();
    this.user = addUser();
    this.#serverUser = addUser(SERVER_GROUP);
    /** Where the library keeps this user's sockets, bytecode and logs, since suEXEC drops TMPDIR. */
    this.privateFolder = `/tmp/typed-cgi-${this.user.uid}`;
    for (const name of ["cgi-bin", "data", "private", ...SITE_NAMES]) mkdirSync(join(this.root, name));
    mkdirSync("/var/log/apache2", { recursive: true });
    writeFileSync(this.#suexecFile, `${this.root}\n#public_html\n`);
    this.node = this.#reachableNode();
    this.own();
  }

  get #suexecFile() {
    return `/etc/apache2/suexec/${this.#serverUser.name}`;
  }

  /** The Node that runs the tests may be below a folder that only root can enter. */
  #reachableNode() {
    const { uid, gid } = this.user;
    if (spawnSync("/usr/bin/test", ["-x", process.execPath], { uid, gid }).status === 0) return process.execPath;
    copyFileSync(process.execPath, join(this.root, "node"));
    return join(this.root, "node");
  }

  /** Gives the whole home to the user, as suEXEC demands of a script and its folder. */
  own() {
    execFileSync("chown", ["-R", `${this.user.uid}:${this.user.gid}`, this.root]);
  }

  /** Writes files below the home, as the user's own. */
  write(files, mode) {
    writeFiles(this.root, files, mode);
    this.own();
  }

  /** Builds elsewhere and copies the result to cgi-bin, which has no node_modules above it. */
  async install(sources, ...flags) {
    const output = temporaryFolder();
    try {
      await build(sources, output, "--node", this.node, ...flags);
      cpSync(output, join(this.root, "cgi-bin"), { recursive: true });
    } finally {
      rmSync(output, { recursive: true });
    }
    this.own();
  }

  /**
   * Starts Apache, after ending the one before it and all of the user's processes. A limit that is `false` is not set.
   * `sites` holds more directives for each of the two. Without `suexec`, Apache itself runs as the user, and SetEnv works.
   */
  async start({ sites = [], suexec = true, module = "cgi", ...wanted } = {}) {
    await this.#stop();
    const limits = await this.#limits(wanted);
    const site = new Site(this.root, this.port);
    this.#site = site;
    const { uid, gid } = suexec ? this.#serverUser : this.user;
    site.user = { uid, gid };
    const virtualHost = (name, index) => `<VirtualHost 127.0.0.1:${this.port}>
        ServerName ${name}
        DocumentRoot ${join(this.root, name)}
        ${suexec ? `SuexecUserGroup ${this.user.name} ${this.user.name}` : "UnsetEnv TMPDIR"}
        ${withLimits(limits, (limit, value) => `${LIMIT_DIRECTIVES[limit]} ${value} ${value}`).join("\n")}
        ${site.config("apache-cgi")}
        ${sites[index] ?? ""}
      </VirtualHost>`;
    await site.apache(suexec ? [module, "suexec"] : [module], SITE_NAMES.map(virtualHost).join("\n"));
  }

  /** Asks site 0 or 1 for a path below /cgi-bin/. `origin` leads to site 0. */
  send(path, { site = 0, headers, ...options } = {}) {
    return send(`${this.origin}/cgi-bin/${path}`, { ...options, headers: { Host: SITE_NAMES[site], ...headers } });
  }

  /** Runs a command as the user would in a shell, in the home and under the limits. */
  async execute(command, args = [], { limits, ...options } = {}) {
    const flags = withLimits(await this.#limits(limits), (limit, value) => `${PRLIMIT_FLAGS[limit]}=${value}`);
    const { uid, gid } = this.user;
    return execute("prlimit", [...flags, "--", command, ...args], { uid, gid, cwd: this.root, ...options });
  }

  /** Apache's error log, which has the scripts' stderr. suEXEC gives its reasons in /var/log/apache2/suexec.log. */
  log() {
    return this.#site.log();
  }

  /** The ids of the user's living processes: scripts, tasks and resident copies. */
  processes() {
    return this.#pids().filter(isRunning);
  }

  #pids() {
    return processesWith(`\nUid:\t${this.user.uid}\t`, "status");
  }

  /** Zombies count as threads. Under a tight limit they are waited for, and allowed for if nothing adopts them. */
  async #limits(wanted) {
    const limits = { ...USUAL_LIMITS, ...wanted };
    if (limits.threads === false || limits.threads >= USUAL_LIMITS.threads) return limits;
    const zombies = () => this.#pids().filter((pid) => !isRunning(pid)).length;
    await until(() => zombies() === 0, 3000).catch(() => {});
    return { ...limits, threads: limits.threads + zombies() };
  }

  async #stop() {
    await this.#site?.close();
    this.#site = undefined;
    await until(() => {
      const left = this.processes();
      for (const pid of left) {
        try {
          process.kill(pid, "SIGKILL");
        } catch {
          // It has ended by itself.
        }
      }
      return left.length === 0;
    });
  }

  async close() {
    await this.#stop();
    for (const path of [this.#suexecFile, this.root, this.privateFolder])
      rmSync(path, { recursive: true, force: true });
    // The user's group goes with it. Without --force, a zombie that nothing has adopted counts as a login.
    for (const { name } of [this.user, this.#serverUser]) {
      execFileSync("/usr/sbin/userdel", ["--force", name], { stdio: "pipe" });
    }
  }
}
