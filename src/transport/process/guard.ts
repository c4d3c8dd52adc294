import type { Channel, Outcome } from "../../exchange/channel.js";
import { Exchange } from "../../exchange/exchange.js";
import { type Options, type Settings, settingsFrom } from "../../exchange/options.js";
import type { Handler } from "../../request/request.js";
import { hasCallsInFlight } from "./descriptors.js";
import { hasLastWork, lastWork } from "./last-work.js";
import { hasPartingWork } from "./parting-work.js";
import { divertStdout, exitAfterLogs } from "./stray-output.js";

/** The transport of a process that lives for one request. */
export interface OneShotTransport extends Pick<Channel, "env" | "rawVariables" | "read" | "write" | "log"> {
  /** Learns the script's settings, which a bundle gives only after its modules have loaded. */
  configure?(settings: Settings): void;
  /** Writes without the event loop, which has stopped. */
  writeAtExit(response: string): void;
  /** Does what remains after the response, and gives the exit code. */
  finish(outcome: Outcome): number | Promise<number>;
}

/** Ties the process to one exchange: whatever ends or crashes it, the request gets its response, and then it exits. */
export class ProcessGuard {
  readonly #transport: OneShotTransport;
  #exchange: Exchange | undefined;
  #isWatchingSignals = false;

  constructor(transport: OneShotTransport) {
    this.#transport = transport;
    divertStdout();
    const interrupt = (error: unknown): void => this.#current().interrupt(error);
    process.on("uncaughtException", interrupt).on("unhandledRejection", interrupt);
    process.on("beforeExit", () => {
      const stuck = "The handler awaits a promise that nothing can settle.";
      interrupt(new Error(this.#exchange ? stuck : "The script ended without calling run(handler)."));
      // Keeps the loop alive, so that this fires again if the error's own page is stuck too.
      setImmediate(() => {});
    });
    process.on("exit", (code) => {
      const response = this.#current().lastWords(code);
      if (response !== undefined) transport.writeAtExit(response);
      // A read that waits for a stalled client would hold the exit up for ever.
      if (hasCallsInFlight()) process.kill(process.pid, "SIGKILL");
    });
  }

  serve(handler: Handler, options: Options | undefined): void {
    if (this.#exchange) throw new Error("run() was called twice. A script has one handler; use router() for several.");
    const settings = settingsFrom(options);
    this.#transport.configure?.(settings);
    const exchange = this.#current(settings);
    // The rest of the script's top level runs first, so the handler can use what is declared below it.
    Promise.resolve().then(() => exchange.start(handler));
  }

  #current(settings?: Settings): Exchange {
    const transport = this.#transport;
    this.#exchange ??= new Exchange(
      {
        env: transport.env,
        rawVariables: transport.rawVariables,
        read: (mayReuse) => transport.read(mayReuse),
        write: (chunk, isWhole) => {
          // lighttpd sends SIGTERM as soon as the response is whole.
          if (isWhole && (hasPartingWork() || hasLastWork())) this.#watchSignals();
          return transport.write(chunk, isWhole);
        },
        log: (entry) => transport.log(entry),
        watchClient: () => this.#watchSignals(),
        close: async (outcome) => {
          const code = await transport.finish(outcome);
          await lastWork();
          exitAfterLogs(code);
        },
      },
      settings ?? settingsFrom(),
    );
    return this.#exchange;
  }

  /** Hosts send SIGTERM when the client leaves. Until there is something to tidy, its default action is right. */
  #watchSignals(): void {
    if (this.#isWatchingSignals) return;
    this.#isWatchingSignals = true;
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => this.#exchange?.abandon());
  }
}
