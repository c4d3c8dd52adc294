// The soak's two ways to reach a script. Each `leave` method says whether all went as expected until it left.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { ABORT, Client, record, variables, whole } from "../test/support/fastcgi-client.mjs";
import { start } from "../test/support/processes.mjs";

const partsOf = (output) => ({
  status: Number(output.slice(8, 11)),
  body: output.slice(output.indexOf("\r\n\r\n") + 4),
});

export class FastCgiCaller {
  constructor(address) {
    this.address = address;
    this.client = new Client(address);
  }

  /** A request that is `alone` has a connection of its own. */
  async ask(target, { alone = false, ...options } = {}) {
    const client = alone ? new Client(this.address) : this.client;
    return partsOf((await client.ask(1, whole(1, target, { ...options, keep: !alone }))).output);
  }

  async leaveMidUpload(target, options) {
    const { socket, closed } = new Client(this.address);
    const failure = await new Promise((resolve) =>
      socket.write(whole(1, target, options).subarray(0, -100_000), resolve),
    );
    socket.destroy();
    await closed;
    return !failure;
  }

  async leaveMidStream(target) {
    const { socket } = new Client(this.address);
    socket.write(whole(1, target));
    const [first] = await once(socket, "data");
    socket.destroy();
    return first.includes("Status: 200");
  }

  async leaveWhileWaiting(target) {
    return (await this.client.ask(1, Buffer.concat([whole(1, target), record(ABORT, 1)]))).output === "";
  }
}

export class WarmCaller {
  constructor(script, TMPDIR) {
    this.script = script;
    this.TMPDIR = TMPDIR;
  }

  #start(target, { env, body = "" } = {}) {
    const post = body.length > 0 && { REQUEST_METHOD: "POST", CONTENT_LENGTH: String(body.length) };
    const host = { GATEWAY_INTERFACE: "CGI/1.1", TMPDIR: this.TMPDIR };
    return start(this.script, [], { env: Object.fromEntries(variables(target, { ...host, ...post, ...env })) });
  }

  async ask(target, options) {
    const { child, finished } = this.#start(target, options);
    child.stdin.end(options?.body);
    return partsOf((await finished).stdout);
  }

  async leaveMidUpload(target, options) {
    const { child, stop } = this.#start(target, options);
    const failure = await new Promise((resolve) => child.stdin.write(options.body.subarray(0, -100_000), resolve));
    await stop();
    return !failure;
  }

  async leaveMidStream(target) {
    const { child, stop } = this.#start(target);
    await once(child.stdout, "data");
    return (await stop()).stdout.startsWith("Status: 200");
  }

  async leaveWhileWaiting(target) {
    const { stop } = this.#start(target);
    await sleep(50);
    return (await stop()).stdout === "";
  }
}
