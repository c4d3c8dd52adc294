/** Quotes a client's text for a message: short, on one line, and with its control characters visible. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}
