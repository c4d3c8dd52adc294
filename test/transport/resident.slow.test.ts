import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { MULTIPART, multipart, split } from "../support/bodies.js";
import * as wire from "../support/fastcgi-client.mjs";
import { begin, Client, head, record, stream, whole } from "../support/fastcgi-client.mjs";
import { build, execute, freePort, isListening, openSocket, start, until } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";

const folder = scratch();
const script = join(folder, "behaviour.cgi");
beforeAll(() => build(["test/fixtures/behaviour.ts"], folder));

async function serve({
  protocol = "--fastcgi",
  options = {},
  env = {},
  flags = [],
  address = join(scratch(), "sock"),
} = {}) {
  const TMPDIR = scratch();
  const server = start(script, [protocol, String(address), ...flags], {
    env: { OPTIONS: JSON.stringify(options), TMPDIR, ...env },
  });
  onTestFinished(() => server.stop());
  await until(() => server.stderr().includes("Serving"));
  const get = (target, extra?) => new Client(address).ask(1, whole(1, target, { keep: false, ...extra }));
  return { ...server, address, TMPDIR, get, client: () => new Client(address) };
}
const newMark = () => {
  const path = join(scratch(), "mark");
  return { path, lines: () => (existsSync(path) ? readFileSync(path, "utf8").trim().split("\n") : []) };
};
const posting = (length) => ({ REQUEST_METHOD: "POST", CONTENT_LENGTH: String(length) });

describe("FastCGI", () => {
  test("reads a request that comes byte by byte, with params across records", async () => {
    const client = (await serve()).client();
    const params = stream(wire.PARAMS, 9, wire.pairs(wire.variables("/text", posting(2))), 5);
    const bytes = Buffer.concat([begin(9), params, record(wire.STDIN, 9, "hi", 6), record(wire.STDIN, 9)]);
    const reply = client.ask(9, "");
    for (const byte of split(bytes, [1])) await new Promise((resolve) => client.socket.write(byte, resolve));
    expect((await reply).body).toBe("POST hi");
  });

  test("keeps a connection only when asked, and interleaves requests on it", async () => {
    const client = (await serve()).client();
    const slow = client.ask(1, head(1, "/text", posting(4)));
    expect((await client.ask(2, whole(2, "/?name=two"))).body).toContain("two");
    client.socket.write(stream(wire.STDIN, 1, "slow"));
    expect((await slow).body).toBe("POST slow");
    expect((await client.ask(1, whole(1, "/big?size=3000000", { keep: false }))).body).toHaveLength(3e6);
    await client.closed;
  });

  test("a reply that is ready does not time out behind another request's work", async () => {
    const client = (await serve({ options: { timeout: 100 } })).client();
    const replies = [client.ask(1, ""), client.ask(2, "")];
    client.socket.write(Buffer.concat([whole(1, "/busy?ms=0"), whole(2, "/busy?ms=300")]));
    expect((await Promise.all(replies)).map(({ body }) => body)).toEqual(["done", "done"]);
  });

  test("handlers that never really wait run one at a time, though they arrive together", async () => {
    const { get } = await serve();
    const names = Array.from({ length: 40 }, (_, index) => `n${index}`);
    const [, ...replies] = await Promise.all([
      get("/busy?ms=200"),
      ...names.map((name) => get(`/shared?name=${name}`)),
    ]);
    expect(replies.map(({ body }) => body)).toEqual(names.map((name) => `${name} ${name}`));
  });

  test("answers management records, and refuses other roles, overload and huge params", async () => {
    const client = (await serve({ options: { resident: { maxRequests: 1 } } })).client();
    client.socket.write(
      record(
        wire.GET_VALUES,
        0,
        wire.pairs([
          ["FCGI_MAX_REQS", ""],
          ["FCGI_MPXS_CONNS", ""],
          ["OTHER", ""],
        ]),
      ),
    );
    client.socket.write(record(77, 0));
    expect((await client.ask(1, begin(1, { role: 2 }))).protocolStatus).toBe(3);
    expect(client.management).toEqual([
      {
        type: wire.GET_VALUES_RESULT,
        content: wire.pairs([
          ["FCGI_MAX_REQS", "1"],
          ["FCGI_MPXS_CONNS", "1"],
        ]),
      },
      { type: wire.UNKNOWN_TYPE, content: Buffer.from([77, 0, 0, 0, 0, 0, 0, 0]) },
    ]);
    const first = client.ask(2, whole(2, "/wait?ms=300"));
    expect((await client.ask(3, whole(3, "/"))).protocolStatus).toBe(2);
    expect((await first).status).toBe(200);
    expect((await client.ask(4, whole(4, "/", { env: { HTTP_X: "x".repeat(1 << 20) } }))).status).toBe(431);
    expect((await client.ask(5, whole(5, "/"))).status).toBe(200);
  });

  test.each(["ABORT_REQUEST", "a closed Unix socket", "a closed TCP socket"])(
    "%s aborts the signal, quietly",
    async (way) => {
      const server = await serve(way.includes("TCP") ? { address: await freePort() } : {});
      const [client, mark] = [server.client(), newMark()];
      const reply = client.ask(1, whole(1, `/wait?ms=50000&mark=${mark.path}`));
      await until(() => mark.lines().length > 0);
      if (way === "ABORT_REQUEST") client.socket.write(record(wire.ABORT, 1));
      else client.socket.destroy();
      await until(() => mark.lines().includes("aborted"));
      expect(await reply).toMatchObject({ output: "" });
      expect(server.stderr().trim().split("\n")).toHaveLength(1);
    },
  );

  test("answers a peer that has closed only its own half", async () => {
    const client = (await serve({ address: await freePort() })).client();
    const reply = client.ask(1, whole(1, "/wait?ms=400"));
    client.socket.end();
    expect((await reply).status).toBe(200);
  });

  test("an unread body blocks no neighbour and loses no response", async () => {
    const client = (await serve()).client();
    const body = Buffer.alloc(20e6);
    const waiting = client.ask(1, whole(1, "/wait?ms=50000", { body }));
    expect((await client.ask(2, whole(2, "/early", { body }))).status).toBe(202);
    client.socket.write(record(wire.ABORT, 1));
    expect((await waiting).output).toBe("");
    expect((await client.ask(3, whole(3, "/early?size=1000000", { body, keep: false }))).body).toHaveLength(1e6);
  });

  test("echoes a large body to a peer that reads only after it has written", async () => {
    const client = (await serve()).client();
    const body = randomBytes(4e6).toString("hex");
    client.socket.pause();
    const reply = client.ask(1, whole(1, "/echo", { body }));
    client.socket.write(record(wire.STDIN, 2), () => client.socket.resume());
    expect((await reply).body === body).toBe(true);
  });

  test("a stream waits for its reader", async () => {
    const [client, mark] = [(await serve()).client(), newMark()];
    client.socket.pause().write(whole(1, `/endless?mark=${mark.path}`));
    await until(() => mark.lines().length > 0);
    await sleep(500);
    expect(mark.lines().length).toBeLessThan(5);
    client.socket.destroy();
  });

  test("obeys FCGI_WEB_SERVER_ADDRS", async () => {
    const listing = async (list) =>
      (await serve({ address: await freePort(), env: { FCGI_WEB_SERVER_ADDRS: list } })).get("/");
    expect((await listing("127.0.0.2, 127.0.0.1")).status).toBe(200);
    expect((await listing("127.0.0.2")).dropped).toBe(true);
  });
});

describe("SCGI", () => {
  const ask = async (address, bytes) => String(Buffer.concat(await openSocket(address).end(bytes).toArray()));

  test("a closed socket aborts the signal, and overload is a 503", async () => {
    const { address } = await serve({ protocol: "--scgi", options: { resident: { maxRequests: 1 } } });
    const [socket, mark] = [openSocket(address), newMark()];
    socket.write(wire.scgiRequest(wire.variables(`/wait?ms=50000&mark=${mark.path}`)));
    await until(() => mark.lines().length > 0);
    expect(await ask(address, wire.scgiRequest(wire.variables("/")))).toMatch(/^Status: 503/);
    socket.destroy();
    await until(() => mark.lines().includes("aborted"));
  });

  test("answers, with a large body read or unread", async () => {
    const { address } = await serve({ protocol: "--scgi" });
    const body = randomBytes(5e6);
    const request = (target) => wire.scgiRequest(wire.variables(target, { REQUEST_METHOD: "POST" }), body);
    expect(await ask(address, request("/hash"))).toContain(createHash("sha256").update(body).digest("hex"));
    expect(await ask(address, request("/early"))).toMatch(/^Status: 202/);
    expect(await ask(address, request("/hash").subarray(0, 1000))).toMatch(/^Status: 400/);
    expect(await ask(address, "GET / HTTP/1.1\r\n\r\n")).toBe("");
  });
});

describe("a long life", () => {
  test("one request's crash, or one connection's garbage, harms no other", async () => {
    const server = await serve();
    const bystander = server.get("/wait?ms=1500");
    for (const kind of ["error", "string", "rejection", "timer", "microtask", "bound", "tick", "exit", "nothing"]) {
      expect(await server.get(`/crash/${kind}`), kind).toMatchObject({
        status: 500,
        log: expect.stringContaining(`/crash/${kind}`),
      });
    }
    expect(await server.get("/crash/late")).toMatchObject({
      dropped: true,
      output: expect.stringMatching(/the start$/),
    });
    expect((await server.client().ask(1, "GET / HTTP/1.1\r\n\r\n")).dropped).toBe(true);
    expect((await bystander).body).toBe(String(server.child.pid));
  });

  test.each(["--fastcgi", "--scgi"])("%s outlives a listener that throws as its client leaves", async (protocol) => {
    const [server, mark] = [await serve({ protocol }), newMark()];
    const target = `/crash/listener?mark=${mark.path}`;
    const socket = openSocket(server.address);
    socket.write(protocol === "--scgi" ? wire.scgiRequest(wire.variables(target)) : whole(1, target));
    await until(() => mark.lines().length > 0);
    socket.destroy();
    await until(() => server.stderr().includes("the cause"));
    const { code, stderr } = await server.stop();
    expect([code, stderr.includes("outside any request")]).toEqual([0, false]);
    expect(stderr).toContain("/crash/listener: Error: the cause");
  });

  test("no variable or upload outlives its request", async () => {
    const server = await serve();
    const body = multipart(['name="file"; filename="f"', randomBytes(3e6)]);
    const env = { CONTENT_TYPE: MULTIPART, HTTP_X_FIRST: "first-request" };
    expect((await server.get("/upload", { body, env })).status).toBe(200);
    expect((await server.get("/env")).body).not.toContain("first-request");
    expect(readdirSync(server.TMPDIR)).toEqual([]);
    const client = server.client();
    client.socket.write(whole(1, "/upload", { body, env }).subarray(0, 2e6));
    await until(() => readdirSync(server.TMPDIR).length === 1);
    client.socket.destroy();
    await until(() => readdirSync(server.TMPDIR).length === 0);
  });

  test("idle and half-open connections time out, but a slow handler's does not", async () => {
    const server = await serve({ options: { resident: { idleTimeout: 300 }, limits: { bodyTimeout: 200 } } });
    const slow = server.get("/wait?ms=1200");
    expect((await server.client().ask(1, "")).dropped).toBe(true);
    expect((await server.client().ask(1, begin(1))).dropped).toBe(true);
    expect((await server.client().ask(1, head(1, "/text", posting(5)))).status).toBe(408);
    expect((await slow).status).toBe(200);
  });

  test("SIGTERM finishes what is running within the bound, removes the socket and exits 0", async () => {
    const server = await serve({ options: { resident: { shutdownTimeout: 1500 } } });
    const mark = newMark();
    const [quick, endless] = [500, 50_000].map((ms) => server.get(`/wait?ms=${ms}&mark=${mark.path}`));
    server.client();
    await until(() => mark.lines().length === 2);
    expect((await server.stop()).code).toBe(0);
    expect([(await quick).status, (await endless).dropped, existsSync(server.address)]).toEqual([200, true, false]);
  });

  test("a stopping instance serves the connections that wait, and gives up none while its port is open", async () => {
    const server = await serve({ address: await freePort() });
    const kept = server.client();
    await kept.ask(1, whole(1, "/wait?ms=1"));
    // Frozen, it finds the signal, a request and a long queue of connections all at once.
    server.child.kill("SIGSTOP");
    onTestFinished(() => void server.child.kill("SIGCONT"));
    const waiting = [];
    while (waiting.length < 120) {
      const client = server.client();
      await once(client.socket, "connect");
      waiting.push(client.ask(1, whole(1, "/wait?ms=1", { keep: false })));
    }
    const first = kept.ask(1, whole(1, "/wait?ms=1"));
    server.child.kill("SIGTERM");
    server.child.kill("SIGCONT");
    expect((await first).status).toBe(200);
    expect(await Promise.race([kept.ask(1, whole(1, "/wait?ms=1")), kept.closed])).toMatchObject({ status: 200 });
    expect((await Promise.all(waiting)).filter(({ status }) => status !== 200)).toEqual([]);
    expect((await server.finished).code).toBe(0);
  });

  test("a stopping instance leaves a long-idle connection open for the request that may be on its way", async () => {
    const server = await serve({ options: { resident: { idleTimeout: 4000 } } });
    const idle = server.client();
    await idle.ask(1, whole(1, "/"));
    await sleep(1500);
    const signalled = performance.now();
    server.child.kill("SIGTERM");
    await idle.closed;
    expect(performance.now() - signalled).toBeGreaterThan(200);
    expect((await server.finished).code).toBe(0);
  });

  test("an error that belongs to no request is logged, and the process drains and exits 1", async () => {
    const [server, mark] = [await serve({ env: { ORPHAN: "1" } }), newMark()];
    const running = server.get(`/wait?ms=500&mark=${mark.path}`);
    await until(() => mark.lines().length > 0);
    expect(await server.stop("SIGUSR2")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("belongs to nobody"),
    });
    expect((await running).status).toBe(200);
  });

  test("a stale socket is replaced, and a live one or another file is not", async () => {
    const first = await serve({ flags: ["--socket-mode", "660"] });
    expect(statSync(first.address).mode & 0o777).toBe(0o660);
    expect(await execute(script, ["--fastcgi", first.address])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("Another process"),
    });
    await first.stop("SIGKILL");
    expect((await (await serve({ address: first.address })).get("/")).status).toBe(200);
    writeFileSync(join(folder, "precious"), "x");
    expect((await execute(script, ["--scgi", join(folder, "precious")])).stderr).toContain("not a socket");
  });

  test.each([[[]], [["--workers", "2"]]])("an instance with %j removes only its own socket", async (flags) => {
    const [old, mark] = [await serve({ flags }), newMark()];
    const inFlight = old.client();
    void inFlight.ask(1, whole(1, `/wait?ms=50000&mark=${mark.path}`));
    await until(() => mark.lines().length > 0);
    old.child.kill("SIGTERM");
    await until(() => !existsSync(old.address));
    const next = await serve({ flags, address: old.address });
    inFlight.socket.destroy();
    await old.finished;
    expect((await next.get("/")).status).toBe(200);

    renameSync((await serve({ flags })).address, next.address);
    await next.stop();
    expect([(await next.get("/")).status, readdirSync(dirname(next.address))]).toEqual([200, ["sock"]]);
  });

  test("a bare port binds loopback", async () => {
    expect((await serve({ address: await freePort() })).stderr()).toContain("on 127.0.0.1:");
  });

  test("--workers replaces workers that die, and stops them all", async () => {
    const server = await serve({ flags: ["--workers", "2"] });
    const killed = new Set();
    for (let round = 1; round <= 3; round++) {
      const pid = await until(async () => Number((await server.get("/wait?ms=1")).body));
      killed.add(pid);
      process.kill(pid, "SIGKILL");
      await until(() => server.stderr().includes(`Worker ${pid} ended`));
    }
    expect(killed.size).toBe(3);
    expect((await server.stop()).code).toBe(0);
    expect([await isListening(server.address), existsSync(server.address)]).toEqual([false, false]);
  });
});
