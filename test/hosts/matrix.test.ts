import { afterAll, beforeAll, describe } from "vitest";
import { send } from "../support/http.mjs";
import { until } from "../support/processes.mjs";
import { Site } from "../support/servers.mjs";
import { behaviourSuite } from "./behaviour-suite.js";
import { SETUPS } from "./setups.js";
import { behaviourRoot } from "./site.js";

const roots = {};
beforeAll(async () => {
  roots.plain = await behaviourRoot();
  roots.warm = await behaviourRoot("--warm");
});

for (const { name, start, limits, mode } of SETUPS) {
  describe(name, () => {
    let site;
    beforeAll(async () => {
      site = await Site.open(mode === "warm" ? roots.warm : roots.plain);
      await start(site);
      const pid = async () => (await send(`${site.origin}/cgi-bin/app.cgi/wait?ms=0`)).text;
      if (mode === "warm") await until(async () => new Set([await pid(), await pid()]).size === 1);
    });
    afterAll(() => site.close());
    behaviourSuite(() => site, limits);
  });
}
