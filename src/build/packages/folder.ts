import { createHash, randomUUID } from "node:crypto";
import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, relative } from "node:path";
import { BuildError } from "../build-error.js";
import { isProgram, platformOf } from "./binaries.js";
import type { PackageChoice } from "./choice.js";
import { isInside, readPackageJson } from "./installed.js";
import { layOut } from "./layout.js";
import type { PackageEntries } from "./plugin.js";
import type { TracedPackage } from "./trace.js";

/**
 * `app.cgi` has its packages in `app.packages/.private`. The outer name is one that `cgi-bin/*` matches, and the inner
 * is one that servers are set to refuse.
 */
export const PRIVATE = ".private";
/** Starts the line of a built file that gives the id and the name of its packages folder. */
export const PACKAGES_MARK = "// Packages: ";
const MANIFEST = "manifest.json";

/** Apache 2.4 and LiteSpeed. Where a .htaccess may not say this, Apache answers with a 500, which serves as well. */
const HTACCESS = "Require all denied\n";

/** What a packages folder should hold. Paths are relative to its private folder. */
export interface Manifest {
  /** The size of each file. */
  files: Record<string, number>;
  /** For each package that has addons, their paths. It needs one that loads; the rest are for other platforms. */
  addons: Record<string, string[]>;
  /** Changes when any file does. */
  id: string;
}

/** The files to put beside a script. */
export interface PackagesPlan {
  manifest: Manifest;
  copies: { from: string; to: string; isProgram: boolean }[];
  /** The path of each file that the bundle loads, by its key. */
  entries: Record<string, string>;
  /** Why each package is there, for the author. */
  reasons: string[];
}

export function packagesFolderOf(script: string): string {
  return script.replace(/\.\w+$|$/, ".packages");
}

export function planPackages(
  choice: PackageChoice,
  traced: ReadonlyMap<string, TracedPackage>,
  entries: PackageEntries,
): PackagesPlan {
  const isNamed = (name: string): number => Number(choice.named.has(name));
  const kept = [...choice.kept.values()].sort(
    (left, right) => isNamed(right.name) - isNamed(left.name) || (left.root < right.root ? -1 : 1),
  );
  const plan: PackagesPlan = { manifest: { files: {}, addons: {}, id: "" }, copies: [], entries: {}, reasons: [] };
  const hash = createHash("sha256");
  const add = (copy: PackagesPlan["copies"][number]): void => {
    const bytes = readFileSync(copy.from);
    plan.copies.push(copy);
    plan.manifest.files[copy.to] = bytes.length;
    hash.update(copy.to).update(bytes);
  };
  const sorted = [...layOut(traced, kept)].sort(([left], [right]) => (left < right ? -1 : 1));
  for (const [place, target] of sorted) {
    const family = familyOf(target, traced);
    for (const file of [...target.files].sort()) {
      const [from, to] = [join(target.root, file), `${place}/${file}`];
      const copy = { from, to, isProgram: (statSync(from).mode & 0o100) !== 0 && isProgram(from) };
      if (copy.isProgram && !choice.external.has(family) && !choice.external.has(target.name)) {
        throw new BuildError(
          `${family} has a program, ${relative("", from)}, and a server may run any program that lies beside a script.\n` +
            `Make sure that yours refuses every path with "/." in it, then build with --external ${family}.`,
        );
      }
      add(copy);
      if (file.endsWith(".node")) plan.manifest.addons[family] = [...(plan.manifest.addons[family] ?? []), to];
    }
    for (const [key, file] of entries) {
      const path = relative(target.root, file);
      if (isInside(target.root, file) && target.files.has(path)) plan.entries[key] ??= `${place}/${path}`;
    }
  }
  const carried = [...choice.carried].sort(([left], [right]) => (left < right ? -1 : 1));
  for (const [place, { root, files }] of carried) {
    for (const file of files) add({ from: join(root, file), to: `${place}/${file}`, isProgram: false });
  }
  plan.manifest.id = hash.digest("hex").slice(0, 16);
  plan.reasons = kept.flatMap(({ name, reason }) => {
    const addons = plan.copies.filter(({ to }) => plan.manifest.addons[name]?.includes(to));
    const platforms = [...new Set(addons.flatMap(({ from }) => platformOf(from) ?? []))];
    return reason ? `${name} ${platforms.length > 0 ? `has an addon for ${platforms.join(", ")}` : reason}` : [];
  });
  plan.reasons.push(...carried.map(([, { root, reason }]) => `${relative("", root)} ${reason}`));
  return plan;
}

/** The name that the author knows: a package for one platform counts as the one that chooses it. */
function familyOf(target: TracedPackage, traced: ReadonlyMap<string, TracedPackage>): string {
  const chooses = ({ root }: TracedPackage): boolean =>
    target.name in (readPackageJson(root).optionalDependencies ?? {});
  const isForOnePlatform = readPackageJson(target.root).os !== undefined;
  return (isForOnePlatform && [...traced.values()].find(chooses)?.name) || target.name;
}

export function readManifest(folder: string): Manifest | undefined {
  try {
    return JSON.parse(readFileSync(join(folder, PRIVATE, MANIFEST), "utf8")) as Manifest;
  } catch {
    return undefined;
  }
}

/** The files of a packages folder that are not there, or not whole. */
export function damagedFiles(folder: string, { files }: Manifest): string[] {
  return Object.entries(files)
    .map(([path, size]) => ({ path: join(folder, PRIVATE, path), size }))
    .filter(({ path, size }) => statSync(path, { throwIfNoEntry: false })?.size !== size)
    .map(({ path }) => path);
}

/** Makes `folder` hold what the plan says, or with no plan removes it. It never touches a folder of the author's. */
export function writePackages(folder: string, plan: PackagesPlan | undefined): void {
  const present = readManifest(folder);
  const isOurs = existsSync(join(folder, PRIVATE));
  if (plan === undefined) {
    if (present) rmSync(folder, { recursive: true });
    return;
  }
  if (present?.id === plan.manifest.id && damagedFiles(folder, present).length === 0) return;
  if (!isOurs && existsSync(folder) && readdirSync(folder).some((name) => name !== ".htaccess")) {
    throw new BuildError(`${relative("", folder)} is where the script's packages belong. Move what is there.`);
  }
  const draft = join(dirname(folder), `.${randomUUID()}.tmp`);
  try {
    const place = (path: string, mode: number, write: (path: string) => void): void => {
      makeFolder(dirname(path));
      write(path);
      chmodSync(path, mode);
    };
    place(join(draft, ".htaccess"), 0o644, (path) => writeFileSync(path, HTACCESS));
    place(join(draft, PRIVATE, MANIFEST), 0o644, (path) => writeFileSync(path, JSON.stringify(plan.manifest)));
    for (const { from, to, isProgram } of plan.copies) {
      place(join(draft, PRIVATE, to), isProgram ? 0o755 : 0o644, (path) => copyFileSync(from, path));
    }
    if (existsSync(folder)) renameSync(folder, `${draft}.old`);
    renameSync(draft, folder);
  } finally {
    for (const path of [draft, `${draft}.old`]) rmSync(path, { recursive: true, force: true });
  }
}

/** Open to the server's user whatever the umask, as the script is. */
function makeFolder(path: string): void {
  if (existsSync(path)) return;
  makeFolder(dirname(path));
  mkdirSync(path);
  chmodSync(path, 0o755);
}
