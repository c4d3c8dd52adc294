import type { CgiEnv } from "../env/cgi-env.js";
import { Body } from "../request/body.js";
import type { RequestContext } from "../request/context.js";
import type { Channel } from "./channel.js";
import { describeError, logEntry } from "./log-text.js";
import type { Settings } from "./options.js";

/** What lives as long as one request: its body, its signal, and the things to clean up. */
export class RequestScope implements RequestContext {
  readonly settings: Settings;
  readonly body: Body;
  readonly #channel: Channel;
  readonly #env: CgiEnv;
  #controller: AbortController | undefined;
  #rawVariables: ReadonlyMap<string, string> | undefined;
  #abortMessage: string | undefined;
  /** `null` once they have run. */
  #cleanUps: (() => void)[] | null = [];

  constructor(env: CgiEnv, channel: Channel, settings: Settings) {
    this.settings = settings;
    this.body = new Body(env, channel, settings.limits);
    this.#channel = channel;
    this.#env = env;
  }

  get signal(): AbortSignal {
    if (this.#controller === undefined) {
      this.#controller = new AbortController();
      this.#channel.watchClient?.();
      if (this.#abortMessage !== undefined) this.abort(this.#abortMessage);
    }
    return this.#controller.signal;
  }

  /** Whether the script has asked for the signal, and so may have something to do when it aborts. */
  get isWatched(): boolean {
    return this.#controller !== undefined;
  }

  get isAborted(): boolean {
    return this.#abortMessage !== undefined;
  }

  abort(message: string): void {
    this.#abortMessage ??= message;
    this.#controller?.abort(new DOMException(message, "AbortError"));
  }

  rawVariables(): ReadonlyMap<string, string> | undefined {
    this.#rawVariables ??= this.#channel.rawVariables?.();
    return this.#rawVariables;
  }

  log(message: string): void {
    this.#channel.log(logEntry(message, this.#env));
  }

  atEnd(cleanUp: () => void): void {
    if (this.#cleanUps === null) {
      cleanUp();
      return;
    }
    this.#cleanUps.push(cleanUp);
    this.#channel.watchClient?.();
  }

  cleanUp(): void {
    const cleanUps = this.#cleanUps ?? [];
    this.#cleanUps = null;
    for (const cleanUp of cleanUps) {
      try {
        cleanUp();
      } catch (error) {
        this.log(describeError(error));
      }
    }
  }
}
