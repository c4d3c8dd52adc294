import { build } from "esbuild";
import { expect, test } from "vitest";
import { ROOT } from "../support/processes.mjs";

const FEATURES = {
  config: /\/config\/|deepmerge/,
  task: /\/task\/(?!entry)/,
  command: /\/programs\/command/,
  delegate: /\/programs\/(?:delegate|program-reply)/,
  fromNode: /\/programs\/(?:from-node|socket-pair)/,
};

test.each(["html", ...Object.keys(FEATURES)])("a bundle that uses %s holds no other feature", async (name) => {
  const { metafile } = await build({
    stdin: { contents: `export { run, ${name} } from "./dist/modules/index.js";`, resolveDir: ROOT },
    outfile: "out.js",
    bundle: true,
    write: false,
    metafile: true,
    platform: "node",
    format: "esm",
  });
  const files = Object.entries(metafile.outputs["out.js"].inputs).filter(([, input]) => input.bytesInOutput > 0);
  const held = Object.keys(FEATURES).filter((feature) => files.some(([path]) => FEATURES[feature].test(path)));
  expect(held).toEqual(name in FEATURES ? [name] : []);
  const startsPrograms = files.some(([path]) => /\/programs\/(?:running-program|process-group|launch)/.test(path));
  expect(startsPrograms).toBe(name === "command" || name === "delegate");
});
