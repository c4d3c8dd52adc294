/** A value that cannot be written safely. `advice` names the safe way. */
export class Refusal extends TypeError {
  constructor(place: string, advice: string) {
    super(`A value cannot be written ${place}. ${advice}.`);
  }
}

export function refuse(place: string, advice: string): never {
  throw new Refusal(place, advice);
}

/** The error for the author, with the markup that came before the value. */
export function located(error: unknown, markup: string): unknown {
  if (!(error instanceof Refusal)) return error;
  return new TypeError(error.message.replace(". ", () => ` (after ${JSON.stringify(markup.slice(-40))}). `));
}
