/** A value that cannot be written safely. The writer turns it into a TypeError that shows the place. */
export class Refusal extends Error {
  readonly advice: string;

  constructor(place: string, advice: string) {
    super(place);
    this.advice = advice;
  }
}

export function refuse(place: string, advice: string): never {
  throw new Refusal(place, advice);
}
