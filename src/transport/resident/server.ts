import type { AsyncLocalStorage } from "node:async_hooks";
import type { Server, Socket } from "node:net";
import type { Channel } from "../../exchange/channel.js";
import { Exchange } from "../../exchange/exchange.js";
import { describeError, logEntry } from "../../exchange/log-text.js";
import type { ResidentOptions, Settings } from "../../exchange/options.js";
import { builtin } from "../../lazy/builtin.js";
import type { Handler } from "../../request/request.js";
import { writeLog } from "../process/descriptors.js";
import { lastWork } from "../process/last-work.js";
import { divertStdout } from "../process/stray-output.js";
import type { Connection, Protocol, RunningRequest, Service } from "./connection.js";
import { scopeErrors } from "./error-scope.js";
import type { SocketFile } from "./socket-file.js";
import { StartQueue } from "./start-queue.js";

const DEFAULTS: ResidentOptions = {
  maxRequests: 1024,
  idleTimeout: 75_000,
  shutdownTimeout: 10_000,
  warmTimeout: 300_000,
};
const STOPPING_QUIET_MS = 250;
const STOPPING_SWEEP_MS = 25;

export class ResidentServer implements Service {
  readonly settings: Settings;
  readonly options: ResidentOptions;
  readonly listener: Server;
  socketFile: SocketFile | undefined;
  /** Requests so far, and those still running. */
  readonly counts = { admitted: 0, running: 0 };
  readonly #handler: Handler;
  readonly #connections: Set<Connection> = new Set();
  readonly #starts: StartQueue = new StartQueue(() => this.#accepted);
  readonly #exit = process.exit;
  #scope: AsyncLocalStorage<Exchange> | undefined;
  readonly #onSignal = (): void => this.stop(0);
  #isGraceful = false;
  #isStopping = false;
  #accepted = 0;
  #exitCode = 0;
  #deadline = Infinity;

  constructor(handler: Handler, settings: Settings, protocol: Protocol) {
    this.#handler = handler;
    this.settings = settings;
    this.options = { ...DEFAULTS };
    for (const [name, value] of Object.entries(settings.resident ?? {})) {
      if (value === undefined) continue;
      if (!(name in DEFAULTS && value > 0))
        throw new TypeError(`resident.${name} is not an option with a value above 0.`);
      this.options[name as keyof ResidentOptions] = value;
    }
    const socketOptions = { allowHalfOpen: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 };
    this.listener = builtin("node:net").createServer(socketOptions, (socket: Socket) => {
      this.#accepted++;
      if (protocol.mayConnect?.(socket.remoteAddress) === false) {
        socket.destroy();
        return;
      }
      const connection = protocol.connect(socket, this);
      this.#connections.add(connection);
      socket.on("close", () => this.#connections.delete(connection));
    });
  }

  takeOverProcess(): void {
    divertStdout();
    this.#scope = scopeErrors((error) => {
      writeLog(logEntry(`Stopping after an error outside any request: ${describeError(error)}`));
      this.stop(1);
    });
    this.stopOnSignals(true);
    // A failed accept, as when descriptors run out, passes.
    this.listener.on("error", (error) => this.listener.listening && writeLog(logEntry(error.message)));
    const { idleTimeout } = this.options;
    const sweep = (): void => {
      for (const connection of this.#connections) connection.closeIfQuiet(Date.now(), idleTimeout);
    };
    setInterval(sweep, Math.min(idleTimeout / 4, 5000)).unref();
  }

  /** Whether SIGTERM and SIGINT let running requests finish, or have their default action. */
  protected stopOnSignals(isGraceful: boolean): void {
    if (isGraceful === this.#isGraceful) return;
    this.#isGraceful = isGraceful;
    for (const signal of ["SIGTERM", "SIGINT"]) process[isGraceful ? "on" : "off"](signal, this.#onSignal);
  }

  /** The request on whose behalf the calling code runs. */
  get currentExchange(): Exchange | undefined {
    return this.#scope?.getStore();
  }

  /** Not while the port is open: a peer replaces each connection that it loses, and the new one would be reset. */
  get retiresConnections(): boolean {
    return this.#isStopping && !this.listener.listening;
  }

  admit(): boolean {
    if (this.counts.running >= this.options.maxRequests) return false;
    this.counts.admitted++;
    this.counts.running++;
    return true;
  }

  release(): void {
    this.counts.running--;
  }

  protected exchangeFor(channel: Channel): Exchange {
    return new Exchange(channel, this.settings);
  }

  protected schedule(start: () => void): void {
    this.#starts.add(start);
  }

  start(channel: Channel): RunningRequest {
    const exchange = this.exchangeFor(channel);
    this.schedule(() => this.#scope?.run(exchange, () => exchange.start(this.#handler)));
    // Abandoning runs the script's listeners, and what they throw is their own request's.
    return { abandon: () => this.#scope?.run(exchange, () => exchange.abandon()) };
  }

  /** Stops accepting, lets running requests finish within `timeout`, and exits. */
  stop(exitCode: number, timeout: number = this.options.shutdownTimeout): void {
    this.#exitCode ||= exitCode;
    this.#deadline = Math.min(this.#deadline, Date.now() + timeout);
    if (this.#isStopping) return;
    this.#isStopping = true;
    // The name goes first, so that no peer connects to a socket that is about to close.
    this.socketFile?.release();
    void this.#closeListener();
    const sweep = setInterval(() => {
      const now = Date.now();
      for (const connection of this.#connections) {
        if (now >= this.#deadline) connection.destroy();
        else if (this.retiresConnections && !connection.hasOutputPending)
          connection.closeIfQuiet(now, STOPPING_QUIET_MS);
      }
      if (this.listener.listening || this.#connections.size + this.counts.running > 0) return;
      clearInterval(sweep);
      void lastWork().then(() => this.#exit(this.#exitCode));
    }, STOPPING_SWEEP_MS);
  }

  /** Closing resets the connections that wait to be accepted, so it waits for a turn of the loop that accepts none. */
  async #closeListener(): Promise<void> {
    await new Promise(setImmediate);
    for (let turn = 0, accepted = -1; turn < 1024 && accepted !== this.#accepted; turn++) {
      accepted = this.#accepted;
      await new Promise(setImmediate);
    }
    this.listener.close();
    // The peer now turns to its spare connections, so closing those at once would race with a request.
    for (const connection of this.#connections) connection.restartQuietTime();
  }
}
