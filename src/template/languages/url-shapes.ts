// What a URL or a value looks like. Released templates depend on these readings; a new meaning needs a wrapper instead.

export function schemeOf(url: string): string | undefined {
  return url[0] === "/" ? undefined : /^([a-z][a-z\d+.-]*):/i.exec(url)?.[1]?.toLowerCase();
}

/** What a URL has of its host, if it ends there. */
export function hostOf(url: string): string | undefined {
  return /^(?:[a-z][a-z\d+.-]*:)?[/\\]{2}([^/\\]*)$/i.exec(url)?.[1];
}

export function portOf(text: string, next: string): string {
  return (/^[\w.:@-]/.test(next) ? /^:\d+(?=\/)/ : /^:\d+(?=\/|$)/).exec(text)?.[0] ?? "";
}

/** Whether text is the query or fragment of a finished path, as after `list.cgi`, and not more of a file's name. */
export function endsPath(path: string, text: string, next: string): boolean {
  if (/^[\w./-]/.test(next) || !/\w$/.test(path)) return false;
  return /^\?[\w%.[\]-]+=/.test(text) || (/^[?#]/.test(text) && /\.[a-z]\w*$/i.test(path));
}

/** Whether text is exactly what `encodeURIComponent` gives for something that needed it. */
export function isEncodedText(text: string): boolean {
  return text.includes("%") && comesFrom(encodeURIComponent, text);
}

/** The same for a path, which may also come from `encodeURI`. */
export function isEncodedPath(text: string): boolean {
  if (!text.includes("%") || /[:?#]/.test(text)) return false;
  return text.split("/").every((part) => comesFrom(encodeURIComponent, part) || comesFrom(encodeURI, part));
}

function comesFrom(encoder: (text: string) => string, text: string): boolean {
  try {
    return encoder(decodeURIComponent(text)) === text;
  } catch {
    return false;
  }
}

/** Whether the first value is a part of a name, as in `${title}.html`, and shows no sign of being a URL already. */
export function isFileName(text: string, next: string): boolean {
  const signs = /^[\0- ]*(?:[/?#]|[a-z]+:\/\/|mailto:|tel:)|\?[^\s=?]+=|%[\da-f]{2}|[/#]$/i;
  return /^[\w.-]/.test(next) && !signs.test(text) && !(/\?$|\.[a-z]+[?#]/i.test(text) && next[0] !== ".");
}

/** Whether a host is finished, unlike those of `//www.${domain}`, `//node${n}/` and `//cdn${n}.example.com`. */
export function isWholeHost(host: string, text: string, next: string): boolean {
  if (host === "" || ".-:@[".includes(host.at(-1) as string)) return false;
  if (next[0] === "/" && /^[\w.-]+$/.test(text) && !/[.:]|^localhost$/.test(host)) return false;
  return !/^[\w.@-]/.test(next) || (text[0] === "/" && host.includes("."));
}

/** Whether text is a finished path, query or fragment, such as `request.link` gives, and not a file's name. */
export function isLink(text: string, followsSlash: boolean): boolean {
  if (text[0] === "?") return !followsSlash || /^\?[^\s=]+=/.test(text);
  if (text[0] === "#") return !followsSlash;
  return text[0] === "/" && !/[\0- \\]|%(?![\da-f]{2})/i.test(text.split("?", 1)[0] as string);
}
