import { builtin } from "../lazy/builtin.js";
import { BadRequest } from "../status/client-errors.js";
import type { CgiEnv } from "./cgi-env.js";

/** How many proxies stand in front of the server, or their addresses and CIDR ranges. */
export type TrustProxy = false | number | readonly string[];

/** @internal Whether the peer at `address`, which is `hop` steps from the server, is one of our proxies. */
export type ProxyTest = (address: string | undefined, hop: number) => boolean;

/** @internal What a proxy saw of the connection that it received. */
export interface Hop {
  address?: string | undefined;
  proto?: string | undefined;
  host?: string | undefined;
  port?: string | undefined;
}

/** @internal */
export function proxyTest(trust: TrustProxy | undefined): ProxyTest | undefined {
  if (trust === undefined || trust === false || trust === 0) return undefined;
  if (typeof trust === "number" && Number.isInteger(trust) && trust > 0) return (_address, hop) => hop < trust;
  if (!Array.isArray(trust)) {
    throw new TypeError('The trustProxy option must be a number of proxies, or a list such as ["10.0.0.0/8"].');
  }
  const { BlockList, isIP } = builtin("node:net");
  const family = (address: string): "ipv4" | "ipv6" => (isIP(address) === 6 ? "ipv6" : "ipv4");
  const proxies = new BlockList();
  for (const range of trust as readonly string[]) {
    const [, address = "", bits] = /^([^/]*)(?:\/(\d+))?$/.exec(range) ?? [];
    if (!isIP(address)) throw new TypeError(`The trustProxy option has "${range}", which is no address or CIDR range.`);
    if (bits === undefined) proxies.addAddress(address, family(address));
    else proxies.addSubnet(address, Number(bits), family(address));
  }
  return (address) => address !== undefined && isIP(address) !== 0 && proxies.check(address, family(address));
}

/** @internal What the outermost trusted proxy reports. Anything further out was written by the client. */
export function trustedHop(env: CgiEnv, isProxy: ProxyTest | undefined): Hop | undefined {
  if (!isProxy?.(env.remote_addr, 0)) return undefined;
  const standard = outermost(forwardedHops(env), isProxy);
  const legacy = outermost(xForwardedHops(env), isProxy);
  // A proxy that writes one kind of header passes the other through, and nothing says which is which.
  if (standard && legacy?.address !== undefined && standard.address !== legacy.address) {
    throw new BadRequest("The Forwarded and X-Forwarded-For headers name different clients.");
  }
  return legacy?.address === undefined ? (standard ?? legacy) : legacy;
}

function outermost(nearestFirst: Hop[], isProxy: ProxyTest): Hop | undefined {
  return nearestFirst.find((hop, index) => !isProxy(hop.address, index + 1)) ?? nearestFirst.at(-1);
}

function nearestFirst(header: string | undefined): string[] {
  return (header?.split(",") ?? []).map((item) => item.trim()).reverse();
}

/** RFC 7239. Split without regard to quotes, so that a client's open quote cannot swallow a proxy's element. */
function forwardedHops(env: CgiEnv): Hop[] {
  return nearestFirst(env.header("forwarded")).map((element) => {
    const value = (name: string): string | undefined =>
      new RegExp(`(?:^|;) ?${name}="?([^";]*)`, "i").exec(element)?.[1];
    return { address: bareAddress(value("for")), proto: value("proto"), host: value("host") };
  });
}

function xForwardedHops(env: CgiEnv): Hop[] {
  const [addresses = [], protos = [], hosts = [], ports = []] = ["for", "proto", "host", "port"].map((name) =>
    nearestFirst(env.header(`x-forwarded-${name}`)),
  );
  const count = addresses.length || Math.min(1, protos.length + hosts.length);
  // Most proxies replace these instead of appending, so a short list speaks for the outer hops too.
  const at = (list: string[], index: number): string | undefined => list[index] ?? list.at(-1);
  return Array.from({ length: count }, (_, index) => ({
    address: bareAddress(addresses[index]),
    proto: at(protos, index),
    host: at(hosts, index),
    port: at(ports, index),
  }));
}

function bareAddress(node: string | undefined): string | undefined {
  return node?.replace(/^\[(.*)\](?::\w+)?$|^([\d.]+):\w+$/, "$1$2") || undefined;
}
