import type { CgiEnv } from "../env/cgi-env.js";
import { builtin } from "../lazy/builtin.js";

/** An error with its stack and causes. Its other properties stay out: those of HTTP clients hold credentials. */
export function describeError(error: unknown, depth: number = 0): string {
  try {
    if (!(error instanceof Error)) return `Thrown: ${builtin("node:util").inspect(error, { depth: 1 })}`;
    const stack = error.stack ?? "";
    const lines = [stack.includes(error.message) && stack !== "" ? stack : `${error.name}: ${error.message}\n${stack}`];
    const causes = error instanceof AggregateError ? error.errors.slice(0, 5) : [error.cause];
    for (const cause of depth < 5 ? causes : []) {
      if (cause !== undefined) lines.push(`Caused by: ${describeError(cause, depth + 1)}`);
    }
    return lines.join("\n");
  } catch {
    return "Thrown: a value that cannot be described";
  }
}

/** Hides the request's credentials, in case an error's message quotes them. */
export function withoutCredentials(text: string, env: CgiEnv): string {
  const secrets = env.entries().flatMap(([name, value]) => {
    if (name === "HTTP_COOKIE") return value.split(/[;,]/).map((pair) => pair.slice(pair.indexOf("=") + 1));
    if (!name.endsWith("AUTHORIZATION")) return [];
    const token = value.slice(value.indexOf(" ") + 1);
    const basic = /^basic /i.test(value) ? Buffer.from(token, "base64").toString() : "";
    return [token, basic.slice(basic.indexOf(":") + 1)];
  });
  // Shorter values are rarely secrets, and would blot out ordinary words.
  return secrets.reduce((result, secret) => (secret.length < 8 ? result : result.replaceAll(secret, "[hidden]")), text);
}

/** One log entry. Later lines are indented, so that a client's text cannot pass for an entry of its own. */
export function logEntry(message: string, env?: CgiEnv): string {
  const text = env
    ? `${env.request_method ?? "GET"} ${env.script_name}${env.path_info}: ${withoutCredentials(message, env)}`
    : message;
  const visible = text.replace(
    /[\0-\x08\v-\x1f\x7f-\x9f]/g,
    (code) => `\\x${code.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
  return `typed-cgi: ${visible.replaceAll("\n", "\n  ")}\n`;
}
