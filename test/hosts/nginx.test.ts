import { readFileSync } from "node:fs";
import { connect } from "node:http2";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, test } from "vitest";
import { Client, whole } from "../support/fastcgi-client.mjs";
import { send } from "../support/http.mjs";
import { execute, freePort, processesWith, until, writeFiles } from "../support/processes.mjs";
import { behaviourRoot, siteForTest } from "./site.js";

let root;
beforeAll(async () => {
  root = await behaviourRoot();
});

async function withFcgiwrap(inLocation = "", inHttp = "") {
  const site = await siteForTest(root);
  await site.fcgiwrap();
  const fill = (text) => (typeof text === "function" ? text(site) : text);
  await site.nginx(site.config("nginx-fcgiwrap").replace("}", `${fill(inLocation)} }`), fill(inHttp));
  return { site, app: `${site.origin}/cgi-bin/app.cgi` };
}

test("with a cache in front, a second request does not start the script", async () => {
  const lines = (site) => site.config("nginx-cache").split("\n");
  const { site, app } = await withFcgiwrap(
    (own) => lines(own).slice(1).join("\n"),
    (own) => lines(own)[0],
  );
  const mark = join(site.state, "mark");
  for (let round = 0; round < 2; round++)
    expect((await send(`${app}/versioned?mark=${mark}`)).text).toBe("version one");
  expect(readFileSync(mark, "utf8")).toBe("ran\n");
});

test("serverUser refuses the name that nginx copies from unchecked credentials", async () => {
  const headers = { Authorization: `Basic ${btoa("ada:secret")}` };
  const open = await withFcgiwrap();
  expect((await send(`${open.app}/env`, { headers })).json().request.REMOTE_USER).toBe("ada");
  expect((await send(`${open.app}/server-user`, { headers })).status).toBe(403);

  writeFiles(root, { users: (await execute("htpasswd", ["-nb", "ada", "secret"])).stdout });
  const guarded = await withFcgiwrap(`auth_basic x; auth_basic_user_file ${root}/users;`);
  expect((await send(`${guarded.app}/server-user?trust`, { headers })).json()).toEqual({ user: "ada" });
});

test.each([
  ["", {}],
  ["/shop", { mount: "/shop" }],
])("stock params route and link below %j", async (prefix, options) => {
  const site = await siteForTest(root);
  await site.run(site.script, ["--fastcgi", site.socket], {
    address: site.socket,
    env: { OPTIONS: JSON.stringify(options) },
  });
  await site.nginx(site.config("nginx-fastcgi").replace("/cgi-bin/app.cgi", `${prefix}/`));
  expect((await send(`${site.origin}${prefix}/self/x`)).json()).toMatchObject({
    path: "/self/x",
    link: `${prefix}/a%20b`,
  });
});

test("spawn-fcgi's socket on fd 0 is noticed", async () => {
  const site = await siteForTest(root);
  await site.run("spawn-fcgi", ["-n", "-s", site.socket, "--", site.script], { address: site.socket });
  expect((await new Client(site.socket).ask(1, whole(1, "/?name=spawned", { keep: false }))).body).toContain("spawned");
});

/** One of the manual's three ways from nginx to the script. */
async function behind(way, { inLocation = "", listenFlags = "", address = undefined } = {}) {
  const site = await siteForTest(root);
  await (way === "fcgiwrap" ? site.fcgiwrap() : site.resident(`--${way}`, address));
  const config = site.config(`nginx-${way}`).replace("}", `${inLocation} }`);
  await site.nginx(address ? config.replace(`unix:${site.socket}`, `127.0.0.1:${address}`) : config, "", listenFlags);
  return { site, app: `${site.origin}/cgi-bin/app.cgi` };
}

test.each(["fastcgi", "scgi", "fcgiwrap"])(
  "%s: an unbuffered HTTP/2 body without a length is read whole",
  async (way) => {
    const inLocation = `${way === "scgi" ? "scgi" : "fastcgi"}_request_buffering off;`;
    const session = connect((await behind(way, { inLocation, listenFlags: "http2" })).site.origin);
    const post = async (path, headers, pieces) => {
      const stream = session.request({ ":method": "POST", ":path": `/cgi-bin/app.cgi${path}`, ...headers });
      for (const piece of pieces) await sleep(50, stream.write(piece));
      return Buffer.concat(await stream.end().toArray()).toString();
    };
    const large = "0123456789".repeat(100_000);
    expect(await post("/", { "content-type": "application/json" }, ['{"name":', '"Ada"}'])).toContain("Hello, Ada");
    expect(await post("/text", {}, ["no ", "type"])).toBe("POST no type");
    expect(await post("/", {}, [])).toContain("Hello, world");
    expect((await post("/echo", {}, [large, large])) === large + large).toBe(true);
    session.close();
  },
);

test.each([
  ["fastcgi", ""],
  ["fastcgi", "fastcgi_param HTTP_HOST $http_host;"],
  ["scgi", ""],
  ["fcgiwrap", ""],
])("%s %s: behind a mapped port, the URL is the client's", async (way, inLocation) => {
  const { app } = await behind(way, { inLocation });
  for (const Host of ["example.com", "Example.com:8443", "[::1]", "[::1]:81"]) {
    const { url } = (await send(`${app}/self/x`, { headers: { Host } })).json();
    expect(url).toBe(`http://${Host.toLowerCase()}/cgi-bin/app.cgi/self/x`);
  }
});

test("SCGI on a port lets the client tell that a stream has failed", async () => {
  const { app } = await behind("scgi", { address: await freePort() });
  expect((await execute("curl", ["-sf", `${app}/crash/late`])).code).not.toBe(0);
});

describe.each(["on", "off"])("two instances over TCP, with keep-alive %s", (keepAlive) => {
  const CLIENTS = 8;

  async function cluster() {
    const site = await siteForTest(root);
    const [instances, ports] = [[], []];
    for (let index = 0; index < 2; index++) {
      ports.push(await freePort());
      instances.push(await site.resident("--fastcgi", ports[index]));
    }
    const upstream = site
      .config("nginx-upstream")
      .replace(/10\.0\.0\.(\d):9001/g, (_all, n) => `127.0.0.1:${ports[n - 1]}`);
    const location = site.config("nginx-keepalive").replace("keep_conn on", `keep_conn ${keepAlive}`);
    const nginx = await site.nginx(location, upstream);
    return { app: `${site.origin}/cgi-bin/app.cgi`, instances, ports, site, nginx };
  }

  /** POSTs, which nginx does not retry, from before `event` until well after it. */
  async function underLoad(app, event, query = "") {
    const results = [];
    let goal = 20_000;
    const clients = Array.from({ length: CLIENTS }, async () => {
      while (results.length < goal) results.push(await send(`${app}/wait?ms=5${query}`, { body: "x" }));
    });
    await until(() => results.length > 200);
    await event();
    await sleep(300);
    goal = results.length + 200;
    await Promise.all(clients);
    expect(new Set(results.filter(({ status }) => status === 200).map(({ text }) => text)).size).toBe(2);
    const lost = results.filter(({ status }) => status !== 200).length;
    return { lost, answered: results.length - lost };
  }

  test("a session is valid on both", async () => {
    const { app } = await cluster();
    const headers = { Cookie: (await send(`${app}/login`)).headers["set-cookie"][0].split(";")[0] };
    const answers = [
      (await send(`${app}/session`, { headers })).json(),
      (await send(`${app}/session`, { headers })).json(),
    ];
    expect(answers.map(({ user }) => user)).toEqual(["ada", "ada"]);
    expect(answers[0].pid).not.toBe(answers[1].pid);
  });

  test("stopping one under load loses no request that reached it", async () => {
    const { app, instances, site } = await cluster();
    const mark = join(site.state, "mark");
    const stop = async () => expect((await instances[0].stop()).code).toBe(0);
    // Each instance gets a connection for every client, so with keep-alive nginx has no need of a new one.
    await Promise.all(Array.from({ length: 2 * CLIENTS }, () => send(`${app}/wait?ms=1500`)));
    const { lost, answered } = await underLoad(app, stop, `&mark=${mark}`);
    expect(readFileSync(mark, "utf8")).toBe("started\n".repeat(answered));
    // The kernel resets a new connection that arrives as the port closes.
    expect(lost, site.log().slice(0, 2000)).toBeLessThanOrEqual(keepAlive === "on" ? 0 : CLIENTS);
  });

  test("one that is marked down first stops under load with no request lost", async () => {
    const { app, instances, ports, site, nginx } = await cluster();
    const { lost } = await underLoad(app, async () => {
      const workers = () => processesWith(`PPid:\t${nginx.child.pid}\n`, "status");
      const [oldWorker] = workers();
      const settings = readFileSync(join(site.state, "nginx.conf"), "utf8");
      writeFiles(site.state, { "nginx.conf": settings.replace(`:${ports[0]};`, `:${ports[0]} down;`) });
      nginx.child.kill("SIGHUP");
      await until(() => !workers().includes(oldWorker));
      expect((await instances[0].stop()).code).toBe(0);
    });
    // An empty log shows that nginx never so much as tried the stopped one.
    expect([lost, readFileSync(join(site.state, "error.log"), "utf8")]).toEqual([0, ""]);
  });

  test("killing one fails at most its requests in flight", async () => {
    const { app, instances } = await cluster();
    expect((await underLoad(app, () => instances[0].stop("SIGKILL"))).lost).toBeLessThanOrEqual(CLIENTS);
  });
});
