import assert from "node:assert/strict";
import { join } from "node:path";
import { execute, writeFiles } from "../test/support/processes.mjs";

/** Requests a second, from wrk, which checks every answer. */
export async function requestRate(site, script, request, { clients, seconds }) {
  const { path = "", query, body, headers = {}, answer } = request;
  const quoted = JSON.stringify;
  writeFiles(site.state, {
    "load.lua": `${body ? `wrk.method = "POST"\nwrk.body = ${quoted(body)}` : ""}
      ${Object.entries(headers)
        .map(([name, value]) => `wrk.headers[${quoted(name)}] = ${quoted(value)}`)
        .join("\n")}
      wrong = 0
      local only
      function setup(thread) only = thread end
      function response(status, headers, body)
        if status ~= 200 or body ~= ${quoted(answer)} then wrong = wrong + 1 end
      end
      function done() print("wrong: " .. only:get("wrong")) end`,
  });
  const url = `${site.origin}${script}${path}${query ? `?${query}` : ""}`;
  const { stdout } = await execute("wrk", [
    "-t1",
    `-c${clients}`,
    `-d${seconds}s`,
    "-s",
    join(site.state, "load.lua"),
    url,
  ]);
  assert.ok(/wrong: 0\n/.test(stdout) && !/timeout [1-9]/.test(stdout), `${url}: ${stdout}${site.log().slice(-500)}`);
  return Number(/Requests\/sec: +([\d.]+)/.exec(stdout)[1]);
}
