// npm run bench [-- section...] prints the tables of docs/performance.md.
import { rmSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { temporaryFolder } from "../test/support/processes.mjs";
import { apache } from "./apache.mjs";
import { cold } from "./cold.mjs";
import { endpoints } from "./endpoints.mjs";
import { multipart } from "./multipart.mjs";
import { routing } from "./routing.mjs";
import { sandbox } from "./sandbox.mjs";
import { scaling } from "./scaling.mjs";
import { soak } from "./soak.mjs";
import { throughput } from "./throughput.mjs";
import { types } from "./types.mjs";
import { upload } from "./upload.mjs";

const SECTIONS = { cold, sandbox, apache, throughput, multipart, upload, scaling, routing, endpoints, types, soak };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
if (!chosen.every((name) => name in SECTIONS)) {
  console.error(`The sections are: ${Object.keys(SECTIONS).join(", ")}`);
  process.exit(2);
}

console.log(`${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`);
for (const name of chosen) {
  const folder = temporaryFolder();
  try {
    await SECTIONS[name](folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
