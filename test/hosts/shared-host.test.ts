// The shared host's set-up is itself checked, or a limit that never applied would pass every other test.
import { chownSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { SharedHost } from "../support/shared-host.js";

const PROBE = `#!/bin/sh
printf 'Content-Type: text/plain\\r\\n\\r\\n'
echo "$(id -un) $SERVER_NAME TZ=$TZ COLOUR=$COLOUR"
awk '/cpu time|address space/ { print $4 } /processes/ { print $3 }' /proc/self/limits
`;
const sites = ["SetEnv TZ Europe/Oslo\nSetEnv COLOUR red", "SetEnv TZ Asia/Tokyo"];

let host;
beforeAll(async () => {
  host = await SharedHost.open();
  host.write({ "cgi-bin/probe.cgi": PROBE, "cgi-bin/other-group.cgi": PROBE }, 0o755);
});
afterAll(() => host?.close());

const probe = async (site) => (await host.send("probe.cgi", { site })).text.trim().split("\n");

test.each(["cgi", "cgid"])("mod_%s runs a script as the user, under the limits, with few variables", async (module) => {
  await host.start({ module, sites });
  expect(await probe(0)).toEqual([`${host.user.name} one.example TZ=Europe/Oslo COLOUR=`, "30", "100", "1073741824"]);
  expect((await probe(1))[0]).toBe(`${host.user.name} two.example TZ=Asia/Tokyo COLOUR=`);
});

test("each limit can be changed, and suEXEC left out", async () => {
  await host.start({ suexec: false, sites, memory: false, threads: 200, cpu: 2 });
  expect(await probe(0)).toEqual([`${host.user.name} one.example TZ=Europe/Oslo COLOUR=red`, "2", "200", "unlimited"]);
});

test("suEXEC refuses a link, and another group's file", async () => {
  await host.start();
  symlinkSync("probe.cgi", join(host.root, "cgi-bin/link.cgi"));
  host.own();
  chownSync(join(host.root, "cgi-bin/other-group.cgi"), host.user.uid, 100);
  for (const name of ["link.cgi", "other-group.cgi"]) expect((await host.send(name)).status).toBe(500);
  expect(host.log().match(/suexec policy violation/g)).toHaveLength(2);
});
