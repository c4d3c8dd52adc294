import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "dist/node/cli.js");
/** Finds the Node that runs the tests, and nothing of the developer's own. */
export const PATH = `${dirname(process.execPath)}:/usr/local/bin:/usr/bin:/bin`;

/** A folder that a server's own user can enter too. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "tc-"));
  chmodSync(folder, 0o755);
  return folder;
}

export function writeFiles(folder, files, mode = 0o644) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
    chmodSync(join(folder, name), mode);
  }
}

/** Starts a process and collects its output. `finished` gives the whole of it. */
export function start(command, args = [], options = {}) {
  const child = spawn(command, args, { ...options, env: { PATH, ...options.env } });
  const [out, err] = [[], []];
  child.stdout?.on("data", (chunk) => out.push(chunk));
  child.stderr?.on("data", (chunk) => err.push(chunk));
  child.stdin?.on("error", () => {});
  const stdout = () => Buffer.concat(out).toString();
  const stderr = () => Buffer.concat(err).toString();
  const finished = once(child, "close").then(([code, signal]) => ({
    code,
    signal,
    stdout: stdout(),
    stderr: stderr(),
    bytes: Buffer.concat(out),
  }));
  const stop = (signal = "SIGTERM") => {
    child.kill(signal);
    return finished;
  };
  return { child, stdout, stderr, finished, stop };
}

export function execute(command, args = [], { input, ...options } = {}) {
  const running = start(command, args, options);
  running.child.stdin?.end(input);
  return running.finished;
}

export function cli(args, options) {
  return execute(process.execPath, [CLI, ...args], options);
}

export async function build(sources, outDir, ...flags) {
  const { code, stderr } = await cli(["build", ...sources, "--out-dir", outDir, ...flags], { cwd: ROOT });
  if (code !== 0) throw new Error(stderr);
}

/** The ids of the processes that have `text` in their command line, or in another of their files in /proc. */
export function processesWith(text, file = "cmdline") {
  const has = (pid) => {
    try {
      return readFileSync(`/proc/${pid}/${file}`, "utf8").includes(text);
    } catch {
      return false;
    }
  };
  return readdirSync("/proc")
    .map(Number)
    .filter((pid) => pid && has(pid));
}

/** Polls until `check` gives something truthy. */
export async function until(check, timeout = 20_000) {
  for (const deadline = Date.now() + timeout; ; await sleep(20)) {
    const result = await check();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Timed out waiting for: ${check}`);
  }
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** `address` is a port on loopback, or a socket path. */
export function openSocket(address, options = {}) {
  return connect({
    ...(typeof address === "number" ? { port: address, host: "127.0.0.1" } : { path: address }),
    ...options,
  });
}

export function isListening(address) {
  return new Promise((resolve) => {
    const socket = openSocket(address).on("error", () => resolve(false));
    socket.on("connect", () => resolve(Boolean(socket.destroy())));
  });
}
