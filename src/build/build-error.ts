/** A script that could not be built. The message is for its author. */
export class BuildError extends Error {}
