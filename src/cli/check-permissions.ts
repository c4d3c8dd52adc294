import { spawnSync } from "node:child_process";
import { existsSync, lstatSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { error, type Finding, warning } from "./check-finding.js";

/** Where Debian, Red Hat and cPanel, FreeBSD, and Apache's own installer put it. */
const SUEXEC_PATHS = [
  "/usr/lib/apache2/suexec",
  "/usr/sbin/suexec",
  "/usr/local/sbin/suexec",
  "/usr/local/apache2/bin/suexec",
];

/** What suEXEC, or a server that runs as another user, would refuse. None of it stops a trial request. */
export function permissionFindings(script: string): Finding[] {
  const folder = dirname(script);
  const [file, parent] = [statSync(script), statSync(folder)];
  const group = primaryGroup(file.uid) ?? parent.gid;
  // Links and shared groups are ordinary under other servers.
  const ifSuexec = SUEXEC_PATHS.some((path) => existsSync(path)) ? error : warning;
  const checks: [isFaulty: unknown, finding: Finding][] = [
    [file.mode & 0o022, error("Others can write to it, which suEXEC refuses.", `chmod 755 ${script}`)],
    [parent.mode & 0o022, error("Others can write to its folder, which suEXEC refuses.", `chmod 755 ${folder}`)],
    [file.mode & 0o6000, error("It is setuid or setgid, which suEXEC refuses.", `chmod u-s,g-s ${script}`)],
    [
      lstatSync(script).isSymbolicLink(),
      ifSuexec("It is a symbolic link, which suEXEC refuses.", "Put a copy of the file in its place."),
    ],
    [
      file.uid !== parent.uid,
      warning("It and its folder have different owners, which suEXEC refuses.", "Give both to your own user."),
    ],
    [
      file.gid !== group,
      ifSuexec("Its group is not its owner's own, which suEXEC refuses.", `chgrp ${group} ${script}`),
    ],
    [
      file.uid === parent.uid && parent.gid !== group,
      ifSuexec("Its folder's group is not its owner's own, which suEXEC refuses.", `chgrp ${group} ${folder}`),
    ],
    [
      file.mode & 0o100 && (file.mode & 0o005) !== 0o005,
      warning("A server that runs as another user cannot run it.", `chmod 755 ${script}`),
    ],
  ];
  return checks.flatMap(([isFaulty, finding]) => (isFaulty ? [finding] : []));
}

/** The group that hosts give suEXEC for a user. */
function primaryGroup(uid: number): number | undefined {
  const { status, stdout } = spawnSync("id", ["-g", String(uid)], { encoding: "utf8" });
  return status === 0 ? Number(stdout) : undefined;
}
