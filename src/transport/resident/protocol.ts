/** The peer does not speak the protocol, so nothing more on its connection can be trusted. */
export class ProtocolError extends Error {}

/** The most that the variables of one request may take. */
export const MAX_HEAD_BYTES = 1_048_576;
