import type { CgiEnv } from "../env/cgi-env.js";
import { builtin } from "../lazy/builtin.js";
import { requestSecrets } from "./request-secrets.js";

/** Messages cut long values short, so this much of the start of one is enough to know it by. */
const TELLING_LENGTH = 32;

export const WASM_OUT_OF_MEMORY = /WebAssembly\.\w+\(\): .{0,40}allocate/;
const WASM_ADVICE = "Where the host limits memory, WebAssembly and fetch() need typed-cgi build --wasm.";
/** glibc reserves 64 MiB for each thread, which can leave a cold process only a few of the host's limit. */
const BUFFER_ADVICE = "Where the host limits memory, typed-cgi build --wasm frees about 300 MiB of it.";

function memoryAdvice({ message }: Error): string | undefined {
  if (WASM_OUT_OF_MEMORY.test(message)) return WASM_ADVICE;
  return message === "Array buffer allocation failed" ? BUFFER_ADVICE : undefined;
}

/** What a sandbox adds to the log: how to allow what it has refused. */
export const logAdvice: {
  onError?(error: Error): string | undefined;
  onEntry?(message: string): string | undefined;
} = {};

/** An error with its stack and causes. Its other properties stay out: those of HTTP clients hold credentials. */
export function describeError(error: unknown, depth: number = 0): string {
  try {
    if (!(error instanceof Error)) return `Thrown: ${builtin("node:util").inspect(error, { depth: 1 })}`;
    const stack = error.stack ?? "";
    const lines = [stack.includes(error.message) && stack !== "" ? stack : `${error.name}: ${error.message}\n${stack}`];
    const advice = memoryAdvice(error) ?? logAdvice.onError?.(error);
    if (advice) lines.push(advice);
    const causes = error instanceof AggregateError ? error.errors.slice(0, 5) : [error.cause];
    for (const cause of depth < 5 ? causes : []) {
      if (cause !== undefined) lines.push(`Caused by: ${describeError(cause, depth + 1)}`);
    }
    return lines.join("\n");
  } catch {
    return "Thrown: a value that cannot be described";
  }
}

/** Hides the request's credentials and cookie values, in case an error's message quotes them. */
export function withoutCredentials(text: string, env: CgiEnv): string {
  const isHidden = new Uint8Array(text.length);
  for (const secret of requestSecrets(env)) {
    const start = secret.slice(0, TELLING_LENGTH);
    for (let at = text.indexOf(start); at >= 0; ) {
      let length = start.length;
      while (length < secret.length && text[at + length] === secret[length]) length++;
      isHidden.fill(1, at, at + length);
      at = text.indexOf(start, at + length);
    }
  }
  if (!isHidden.includes(1)) return text;
  // All are found before any is replaced, since one secret may hold or overlap another.
  return text.replace(/./gs, (unit, at: number) => (!isHidden[at] ? unit : isHidden[at - 1] ? "" : "[hidden]"));
}

export function escapedControl(character: string): string {
  const code = character.charCodeAt(0).toString(16).padStart(2, "0");
  return `\\${code.length > 2 ? "u" : "x"}${code}`;
}

/** One log entry. Later lines are indented, so that a client's text cannot pass for an entry of its own. */
export function logEntry(message: string, env?: CgiEnv): string {
  const advice = logAdvice.onEntry?.(message);
  const whole = advice ? `${message}\n${advice}` : message;
  const text = env
    ? `${env.request_method ?? "GET"} ${env.script_name}${env.path_info}: ${withoutCredentials(whole, env)}`
    : whole;
  const visible = text.replace(/[\0-\x08\v-\x1f\x7f-\x9f\u2028\u2029]/g, escapedControl);
  return `typed-cgi: ${visible.replaceAll("\n", "\n  ")}\n`;
}
