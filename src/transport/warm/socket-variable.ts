/** How the relay tells a cold process, and that process tells the resident copy, where the socket belongs. */
export const WARM_SOCKET_VARIABLE = "TYPED_CGI_WARM_SOCKET";

/** Removes the variable too, so that a program which the script starts does not inherit it. */
export function takeWarmSocket(): string | undefined {
  const path = process.env[WARM_SOCKET_VARIABLE];
  delete process.env[WARM_SOCKET_VARIABLE];
  return path;
}
