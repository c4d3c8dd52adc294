const sentences: Set<string> = new Set();

/**
 * Marks a sentence of a 4xx's message as meant for the script's author, so that it is logged and not shown. It stays
 * in the exception and in any issue, for a script that catches one. It must not vary with the request.
 */
export function forAuthor(sentence: string): string {
  sentences.add(sentence);
  return sentence;
}

/** Gives messages as a client may see them. The first that has each piece of advice is logged whole. */
export function adviceFilter(context: { log(line: string): void }): (message: string, field?: string) => string {
  const logged = new Set<string>();
  return (message, field) => {
    let shown = message;
    for (const sentence of sentences) {
      if (!shown.includes(` ${sentence}`)) continue;
      if (!logged.has(sentence)) context.log(field ? `${field}: ${message}` : message);
      logged.add(sentence);
      shown = shown.replaceAll(` ${sentence}`, "");
    }
    return shown;
  };
}
