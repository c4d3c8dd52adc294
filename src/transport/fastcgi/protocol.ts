import type { Protocol } from "../resident/connection.js";
import { FastCgiConnection } from "./connection.js";

export function fastCgiProtocol(): Protocol {
  return {
    connect: (socket, service) => new FastCgiConnection(socket, service),
    mayConnect: peerFilter(process.env.FCGI_WEB_SERVER_ADDRS),
  };
}

/** FastCGI §3.2: with this variable set, only TCP peers on its list may connect. */
function peerFilter(list: string | undefined): ((address: string | undefined) => boolean) | undefined {
  if (!list) return undefined;
  const allowed = new Set(list.split(",").map((address) => address.trim()));
  return (address) => address !== undefined && allowed.has(address.replace(/^::ffff:/, ""));
}
