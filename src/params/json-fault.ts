/** Where text that `JSON.parse` refused stops following the grammar of RFC 8259. */
export function jsonFaultPosition(text: string): number {
  let position = 0;
  const take = (pattern: RegExp): boolean => {
    pattern.lastIndex = position;
    if (!pattern.test(text)) return false;
    position = pattern.lastIndex;
    return true;
  };
  const takeMark = (mark: string | undefined): boolean => {
    take(/[ \t\n\r]+/y);
    if (mark === undefined || text[position] !== mark) return false;
    position++;
    return true;
  };
  const takeRestOfString = (): boolean => {
    while (take(/[^"\\\0-\x1f]+|\\["\\/bfnrt]|\\u[\da-fA-F]{4}/y));
    return take(/"/y);
  };

  const closers: string[] = [];
  for (;;) {
    if (closers.at(-1) === "}" && !(takeMark('"') && takeRestOfString() && takeMark(":"))) return position;
    const closer = takeMark("{") ? "}" : takeMark("[") ? "]" : undefined;
    if (closer === undefined) {
      const scalar = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
      if (!(takeMark('"') ? takeRestOfString() : take(scalar))) return position;
    } else if (!takeMark(closer)) {
      closers.push(closer);
      continue;
    }
    while (takeMark(closers.at(-1))) closers.pop();
    if (closers.length === 0 || !takeMark(",")) return position;
  }
}
