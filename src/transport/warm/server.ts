import type { CgiEnv } from "../../env/cgi-env.js";
import type { Channel } from "../../exchange/channel.js";
import type { Exchange } from "../../exchange/exchange.js";
import type { Settings } from "../../exchange/options.js";
import { builtin } from "../../lazy/builtin.js";
import type { Handler } from "../../request/request.js";
import { writeLog } from "../process/descriptors.js";
import { redirectOutput } from "../process/stray-output.js";
import { ResidentServer } from "../resident/server.js";
import { WarmConnection, type WarmService } from "./connection.js";
import { CpuBudget } from "./cpu-budget.js";
import { hostLimits } from "./limits.js";
import type { Copy } from "./this-process.js";

const CHECK_MS = 250;
const WAITING_MS = 20;

/** The resident copy of a `--warm` build. It serves until it is idle, replaced, stale or short of CPU time. */
export class WarmServer extends ResidentServer implements WarmService {
  readonly key: Buffer;
  readonly #copy: Copy;
  readonly #budget: CpuBudget = new CpuBudget(hostLimits().cpu);
  readonly #envs: WeakMap<Exchange, CgiEnv> = new WeakMap();
  #waitingTimer: NodeJS.Timeout | undefined;
  #hasSuccessor = false;

  constructor(handler: Handler, settings: Settings, copy: Copy) {
    super(handler, settings, { connect: (socket) => new WarmConnection(socket, this) });
    this.key = copy.key;
    this.#copy = copy;
    copy.variables.currentEnv = (): CgiEnv | undefined => this.currentExchange && this.#envs.get(this.currentExchange);
  }

  override takeOverProcess(): void {
    super.takeOverProcess();
    this.stopOnSignals(false);
    // This process has no log that anyone watches, so a request's output goes to the host's, as when cold.
    redirectOutput((text) => (this.currentExchange ? this.currentExchange.print(text) : writeLog(text)));
  }

  /** Reports to the keeper from now on, and retires when that is due. */
  keepWatch(isReplaced: () => boolean): void {
    let [lastCount, lastBusy] = [0, Date.now()];
    this.#copy.report("serving");
    setInterval(() => {
      const { admitted, running } = this.counts;
      if (admitted !== lastCount || running > 0) lastBusy = Date.now();
      lastCount = admitted;
      this.#takeSocketBack();
      const isKept = this.#copy.report("serving");
      if (!isKept || isReplaced() || Date.now() - lastBusy >= this.options.warmTimeout) this.#retire();
      this.#review();
    }, CHECK_MS);
  }

  takesRequest(): boolean {
    this.#review();
    return !this.#copy.variables.isStale && this.#budget.hasRoomBeside(this.counts.running);
  }

  override release(): void {
    super.release();
    if (this.counts.running === 0) this.stopOnSignals(false);
    this.#review();
  }

  /**
   * A process in an endless loop never runs its signal handlers. So, as when cold, SIGTERM keeps its default action
   * until there is something to lose: a request that has things to tidy, or that has been seen to wait.
   */
  protected override exchangeFor(channel: Channel): Exchange {
    this.#waitingTimer ??= setTimeout(() => {
      this.#waitingTimer = undefined;
      this.stopOnSignals(this.counts.running > 0);
    }, WAITING_MS);
    const exchange = super.exchangeFor({ ...channel, watchClient: () => this.stopOnSignals(true) });
    this.#envs.set(exchange, channel.env);
    return exchange;
  }

  /** Whether it takes a request depends on what the last one has used, so none may be left waiting. */
  protected override schedule(start: () => void): void {
    start();
  }

  #review(): void {
    this.#budget.measure();
    if (this.#copy.variables.isStale) this.#retire();
    if (this.#budget.needsSuccessor && !this.#hasSuccessor && this.socketFile?.isOurs) {
      this.#hasSuccessor = true;
      this.#copy.startSuccessor();
    }
    if (this.#budget.isSpent) this.#retire();
  }

  /** Its requests take as long as they would have taken cold. */
  #retire(): void {
    this.stop(0, Infinity);
  }

  /** After long synchronous work it carries on, unless another copy has taken its place. */
  #takeSocketBack(): void {
    const fs = builtin("node:fs");
    const { aside, socket } = this.#copy.files;
    if (!fs.existsSync(aside)) return;
    try {
      if (this.listener.listening) fs.linkSync(aside, socket);
    } catch {
      // Another has.
    }
    fs.rmSync(aside, { force: true });
  }
}
