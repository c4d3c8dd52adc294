import type { CgiRequest } from "./request.js";

/** The path in two: what the routers above have matched, and what their `*` leaves. The rest keeps a final slash. */
export function splitAtWildcard({ path, context }: CgiRequest): { prefix: string; rest: string } {
  const rest = context.route?.rest;
  if (rest === undefined) return { prefix: "", rest: path };
  const whole = path.replace(/\/$/, "");
  if (rest === "/") return { prefix: whole, rest };
  const prefix = whole.split("/").slice(0, 1 - rest.split("/").length);
  return { prefix: prefix.join("/"), rest: rest + path.slice(whole.length) };
}
