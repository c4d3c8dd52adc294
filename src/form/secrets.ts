import type { Place } from "./place.js";

const SECRET_WORD =
  /pass ?(?:word|wd|phrase|code)|(?:^| )(?:pwd|secret$)|^(?:(?:new|old|current|confirm|user) )?(?:pass|pw|pin|t?otp|cv[cv]) ?(?:\d|confirm\w*)?$/;
const REPEAT = /^(?:confirm(?:ation)?|repeat|retype|again|verify)$/;

/** Tells which fields are never shown: those that `names` lists, and texts that are named like a password. */
export function secretTest(root: Place, names: readonly string[]): (place: Place) => boolean {
  const listed = names.map((name) => root.find(name)?.name ?? name);
  const isPassword = ({ control, name, path }: Place): boolean =>
    listed.includes(name) ||
    ((control?.kind ?? "string") === "string" && SECRET_WORD.test(wordsOf(withoutIndexes(path).at(-1))));
  return (place) => {
    if (isPassword(place) || listed.some((name) => place.name.startsWith(`${name}.`))) return true;
    const path = withoutIndexes(place.path);
    if ((place.control?.kind ?? "string") !== "string" || !REPEAT.test(wordsOf(path.at(-1)))) return false;
    // "confirm" beside a password is the password again.
    const parent = path.length > 1 ? root.find(path.slice(0, -1).join(".")) : root;
    const siblings = [...(parent?.keys() ?? []), ...(parent?.node?.children?.keys() ?? [])];
    return siblings.some((key) => isPassword(parent?.child(key) ?? place));
  };
}

/** An item goes by the name of its list. */
function withoutIndexes(path: readonly string[]): readonly string[] {
  return path.slice(0, path.findLastIndex((key) => !/^\d+$/.test(key)) + 1);
}

function wordsOf(key: string = ""): string {
  return key
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .replace(/[\W_]+/g, " ")
    .toLowerCase();
}
