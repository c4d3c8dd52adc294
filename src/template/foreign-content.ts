/** An open element of an `<svg>` or `<math>`, where `<script>` and `<title>` hold markup (HTML §13.2.6.5). */
export interface OpenElement {
  readonly name: string;
  readonly namespace: "svg" | "math" | "html";
  /** Whether its children are HTML, as those of `<foreignObject>` are. */
  readonly holdsHtml: boolean;
  readonly parent: OpenElement | undefined;
}

/** Start tags that close an unclosed `<svg>` or `<math>`. */
const BREAKS_OUT =
  /^(?:[bipsu]|big|blockquote|body|br|center|code|d[dlt]|div|em|embed|h[1-6r]|head|img|li|listing|menu|meta|nobr|[ou]l|pre|ruby|small|span|strike|strong|su[bp]|table|tt|var)$/;
const OTHER_CONTAINERS =
  /^(?:a|article|aside|button|details|dialog|figure|footer|header|label|main|nav|noscript|section|summary|t[dhr]|template)$/;
const VOID = /^(?:area|base|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/;

export function isForeign(open: OpenElement | undefined): boolean {
  return open !== undefined && !open.holdsHtml;
}

/** The element in which a start tag lands. `variant` is set for a `<font>` with a colour, face or size. */
export function parentFor(open: OpenElement | undefined, tag: string, variant?: string): OpenElement | undefined {
  return isForeign(open) && (BREAKS_OUT.test(tag) || (tag === "font" && variant !== undefined)) ? toHtml(open) : open;
}

export function namespaceOf(parent: OpenElement | undefined, tag: string): OpenElement["namespace"] {
  if (parent && isForeign(parent)) {
    return tag === "svg" && parent.name === "annotation-xml" ? "svg" : parent.namespace;
  }
  return tag === "svg" || tag === "math" ? tag : "html";
}

export function openElement(parent: OpenElement | undefined, name: string, encoding = ""): OpenElement | undefined {
  const namespace = namespaceOf(parent, name);
  if (namespace === "html") {
    return parent === undefined || VOID.test(name) ? parent : { name, namespace, holdsHtml: true, parent };
  }
  const holdsHtml =
    namespace === "svg"
      ? /^(?:foreignobject|desc|title)$/.test(name)
      : /^m(?:[inos]|text)$/.test(name) ||
        (name === "annotation-xml" && /^(?:text\/html|application\/xhtml\+xml)$/i.test(encoding));
  return { name, namespace, holdsHtml, parent };
}

export function closeElement(open: OpenElement | undefined, name: string): OpenElement | undefined {
  let element = name === "p" || name === "br" ? toHtml(open) : open;
  const unchanged = element;
  let isFenced = false;
  for (; element && element.namespace !== "html"; element = element.parent) {
    if (element.name === name) return element.parent;
    isFenced ||= element.holdsHtml;
  }
  if (isFenced) return unchanged;
  // The HTML around the outermost <svg> is not tracked. An end tag of its kind is taken to close something there.
  if (element === undefined) return BREAKS_OUT.test(name) || OTHER_CONTAINERS.test(name) ? undefined : unchanged;
  for (; element?.namespace === "html"; element = element.parent) if (element.name === name) return element.parent;
  return unchanged;
}

function toHtml(open: OpenElement | undefined): OpenElement | undefined {
  let element = open;
  while (element && !element.holdsHtml) element = element.parent;
  return element;
}
