/** One thing that `check` has to say about a script. */
export interface Finding {
  /** A warning is something that only some hosts mind. */
  level: "error" | "warning";
  problem: string;
  remedy: string;
}

export function error(problem: string, remedy: string): Finding {
  return { level: "error", problem, remedy };
}

export function warning(problem: string, remedy: string): Finding {
  return { level: "warning", problem, remedy };
}

export function hasError(findings: Finding[]): boolean {
  return findings.some(({ level }) => level === "error");
}
