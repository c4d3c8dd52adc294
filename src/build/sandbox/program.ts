import { dirname, posix, resolve } from "node:path";
import type { SandboxRules } from "../../sandbox/rules.js";
import basics from "./basics.pl";
import landlock from "./landlock.pl";
import gathering from "./rules.pl";
import seldom from "./seldom.pl";
import start from "./start.pl";

/** A line of the launcher. */
export const SANDBOX_MARK = "# Sandboxed";

export interface Confinement {
  rules: SandboxRules;
  /** The name of the folder of packages beside the built file, if it has one. */
  packages: string | undefined;
  /** Under `serve` and `invoke`: the file that the script believes itself to be. It then runs with what there is. */
  pretendPath: string | undefined;
}

/** As bytes in ASCII, so that nothing in it means anything to Perl, to sh or to Node. */
function perlText(text: string): string {
  const bytes = Buffer.from(text).toString("latin1");
  return `"${bytes.replace(/[^\w ./-]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`)}"`;
}

/** Perl calls AUTOLOAD in place of a function that it does not have yet. */
function onDemand(source: string): string {
  return `sub AUTOLOAD { eval '\n${source.replace(/[\\']/g, "\\$&")}\n1' or die $@; goto &$AUTOLOAD }`;
}

/** A block of Perl that confines its process. With a `warmId`, a CGI request comes out of it, ready for the relay. */
export function confiningPerl(confinement: Confinement, node: string, warmId: string | undefined): string {
  const { rules, packages, pretendPath } = confinement;
  const { read = [], write = [], run = [], connect = [], optional = [] } = rules;
  // As for config's files, ".." is taken before any link is followed.
  const place = (path: string): string =>
    pretendPath === undefined ? posix.normalize(path) : resolve(dirname(pretendPath), path) + (/\/$/.exec(path) ?? "");
  const lists = Object.entries({ read, write, run }).map(
    ([name, paths]) => `my @${name} = (${paths.map((path) => perlText(place(path)))});`,
  );
  const texts = Object.entries({ node, packages, pretend: pretendPath, warm: warmId }).map(
    ([name, value]) => `my $${name} = ${perlText(value ?? "")};`,
  );
  const others = [`my @connect = (${connect});`, `my %optional = (${optional.map((part) => `${part} => 1`)});`];
  const parts = [basics, landlock, gathering, onDemand(seldom), start];
  return ["{ package Sandbox;", ...lists, ...texts, ...others, ...parts, "}"].join("\n");
}
