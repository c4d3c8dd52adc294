import type { CgiEnv } from "../env/cgi-env.js";
import { decodePath } from "../env/self-url.js";
import { parseCookies } from "../params/cookies.js";
import { percentEncode } from "../status/location.js";

/** Shorter values are rarely secrets, and would blot out ordinary words. */
const MIN_LENGTH = 8;

/** The request's credentials and cookie values, in each form in which a message might quote them. */
export function requestSecrets(env: CgiEnv): Set<string> {
  const values = env.entries().flatMap(([name, value]) => {
    if (name === "HTTP_COOKIE") return cookieValues(value);
    return name.endsWith("AUTHORIZATION") ? authorizationValues(value) : [];
  });
  return new Set(values.filter((value) => value.length >= MIN_LENGTH).flatMap(spellings));
}

/** Each value as it was sent, as the script reads it, and the strings in one that is JSON. */
function cookieValues(header: string): string[] {
  const sent = header.split(/[;,]/).map((pair) => pair.slice(pair.indexOf("=") + 1).trim());
  const read = parseCookies(header).fields.flatMap(([, value]) => (typeof value === "string" ? value : []));
  const inJson = read.flatMap((value) => value.match(/(?<=[:[,] ?")[^"]+(?="(?!:))/g) ?? []);
  return [...sent, ...sent.map((value) => decodePath(value.replaceAll("+", " ")) ?? value), ...read, ...inJson];
}

function authorizationValues(header: string): string[] {
  const token = header.trim().replace(/^\S+\s+/, "");
  if (!/^\s*basic\s/i.test(header)) return [token];
  const bytes = Buffer.from(token, "base64");
  const password = bytes.subarray(bytes.indexOf(":") + 1);
  return [token, password.toString(), password.toString().normalize(), password.toString("latin1")];
}

/** As it is, and as it stands in JSON, in Node's `inspect` and in a URL. */
function spellings(value: string): string[] {
  const inJson = JSON.stringify(value).slice(1, -1);
  return [value, inJson, inJson.replaceAll('\\"', '"'), percentEncode(value)];
}
