import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ABORT, Client, record, whole } from "../test/support/fastcgi-client.mjs";
import { build, isListening, start, until } from "../test/support/processes.mjs";
import { printTable } from "./report.mjs";

const REQUESTS = 200_000;
const STAGES = 5;
const CLIENTS = 8;

function uploadOf(size) {
  const content = randomBytes(size);
  const head = '--boundary\r\nContent-Disposition: form-data; name="file"; filename="f"\r\n\r\n';
  return {
    env: { CONTENT_TYPE: "multipart/form-data; boundary=boundary" },
    body: Buffer.concat([Buffer.from(head), content, Buffer.from("\r\n--boundary--")]),
    sha256: createHash("sha256").update(content).digest("hex"),
  };
}

/** Mixed requests to one FastCGI process, with its memory and descriptors read between stages. */
export async function soak(folder) {
  await build(["test/fixtures/behaviour.ts"], folder, "--node", process.execPath);
  const [socket, TMPDIR] = [join(folder, "sock"), join(folder, "tmp")];
  mkdirSync(TMPDIR);
  const server = start(join(folder, "behaviour.cgi"), ["--fastcgi", socket], { env: { TMPDIR } });
  const [small, large] = [uploadOf(20_000), uploadOf(1_500_000)];

  /** Sends request `n`, and says whether the answer was right. */
  async function exchange(client, n) {
    const ask = (target, options) => client.ask(1, whole(1, target, options));
    if (n % 500 === 0) return (await ask("/upload", large)).body.includes(large.sha256);
    if (n % 500 === 1) {
      const leaving = new Client(socket);
      leaving.socket.write(whole(1, "/upload", large).subarray(0, 1_400_000), () => leaving.socket.destroy());
      await leaving.closed;
      return true;
    }
    const greeting = `<h1>Hello, n${n}</h1><p>${n}</p>`;
    switch (n % 20) {
      case 2:
        return (await ask("/upload", small)).body.includes(small.sha256);
      case 3:
        return (await client.ask(1, Buffer.concat([whole(1, "/wait?ms=60000"), record(ABORT, 1)]))).output === "";
      case 4:
        return (await ask("/crash/error")).status === 500;
      case 5:
        return (await ask("/?age=old")).status === 400;
      case 6:
        return (await ask("/early", small)).status === 202;
      case 7:
        return (await new Client(socket).ask(1, whole(1, `/?name=n${n}&age=${n}`, { keep: false }))).body === greeting;
      case 8:
      case 9:
        return (
          (await ask("/", { env: { CONTENT_TYPE: "application/json" }, body: `{"name":"n${n}","age":${n}}` })).body ===
          greeting
        );
      default:
        return (await ask(`/?name=n${n}&age=${n}`)).body === greeting;
    }
  }

  try {
    await until(() => isListening(socket));
    const clients = Array.from({ length: CLIENTS }, () => new Client(socket));
    const rows = [];
    let [sent, wrong] = [0, 0];
    for (let stage = 1; stage <= STAGES; stage++) {
      const work = async (client) => {
        while (sent < (REQUESTS / STAGES) * stage) if (!(await exchange(client, sent++))) wrong++;
      };
      await Promise.all(clients.map(work));
      await sleep(500);
      const status = readFileSync(`/proc/${server.child.pid}/status`, "utf8");
      const megabytes = (Number(/VmRSS:\s+(\d+)/.exec(status)[1]) * 1024) / 1e6;
      rows.push([
        sent,
        wrong,
        megabytes.toFixed(0),
        readdirSync(`/proc/${server.child.pid}/fd`).length,
        readdirSync(TMPDIR).length,
      ]);
    }
    printTable("Soak", ["Requests", "Wrong answers", "Resident MB", "Descriptors", "Temporary files"], rows);
    assert.deepEqual([wrong, readdirSync(TMPDIR)], [0, []]);
  } finally {
    await server.stop();
  }
}
