import { spawnSync } from "node:child_process";
import { realpathSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { platformOf } from "../build/packages/binaries.js";
import { damagedFiles, PACKAGES_MARK, PRIVATE, readManifest } from "../build/packages/folder.js";
import { error, type Finding } from "./check-finding.js";

const SHOWN_FILES = 5;
const LOAD_ADDON = `try { process.dlopen({ exports: {} }, process.env.ADDON); process.exit(0); }
  catch (error) { console.error(error.message); process.exit(1); }`;

/**
 * What is wrong with the packages beside a built script. `text` is the file's, and `node` what runs it, if that
 * is Node.
 */
export function packageFindings(script: string, text: string, node: string | undefined): Finding[] {
  const [, id, name] = new RegExp(`^${PACKAGES_MARK}(\\w+) (.+)`, "m").exec(text) ?? [];
  if (name === undefined) return [];
  const folder = relative("", join(dirname(realpathSync(script)), name));
  const remedy = `Copy ${name} from the build's output folder again, with its dot files, in binary mode.`;
  const manifest = readManifest(folder);
  if (manifest === undefined)
    return [error(`Its packages are missing: there is no ${folder}/${PRIVATE}/manifest.json.`, remedy)];
  if (manifest.id !== id) return [error(`${folder} is from another build.`, remedy)];
  const damaged = damagedFiles(folder, manifest);
  if (damaged.length > 0) {
    const more = damaged.length > SHOWN_FILES ? [`and ${damaged.length - SHOWN_FILES} more`] : [];
    return [
      error(["These files are missing or damaged:", ...damaged.slice(0, SHOWN_FILES), ...more].join("\n"), remedy),
    ];
  }
  // A trial request may never come to load an addon.
  return Object.entries(manifest.addons).flatMap(([owner, paths]) => {
    const faults = paths.map((path) => addonFault(join(folder, PRIVATE, path), node));
    const mend = `Install ${owner} and build on a machine like this one, with the same major version of Node.`;
    return faults.includes(undefined) ? [] : error([`No addon of ${owner} loads here.`, ...faults].join("\n"), mend);
  });
}

function addonFault(path: string, node: string | undefined): string | undefined {
  const [platform, here] = [platformOf(path), `${process.platform}-${process.arch}`];
  if (platform && !here.startsWith(platform)) return `${path} was made for ${platform}, and this machine is ${here}.`;
  if (node === undefined) return undefined;
  const env = { PATH: process.env.PATH, ADDON: realpathSync(path) };
  const { status, stderr } = spawnSync(node, ["-e", LOAD_ADDON], { env, encoding: "utf8", timeout: 10_000 });
  return status === 0 ? undefined : `${path}: ${stderr?.replace(/\s+/g, " ").trim()}`;
}
