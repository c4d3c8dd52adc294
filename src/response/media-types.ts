import loadMime from "../lazy/mrmime.cjs";

/** The media type for a lower-case extension. mrmime's own lookup would find `constructor` too. */
export function typeOfExtension(extension: string): string | undefined {
  const { mimes } = loadMime();
  return Object.hasOwn(mimes, extension) ? mimes[extension] : undefined;
}
