/** How the relay tells a cold process, and the keeper tells the resident copy, where the socket belongs. */
export const WARM_SOCKET_VARIABLE = "TYPED_CGI_WARM_SOCKET";

/** Removes the variable too, so that a program which the script starts does not inherit it. */
export function takeVariable(name: string): string | undefined {
  const value = process.env[name];
  delete process.env[name];
  return value;
}

export function takeWarmSocket(): string | undefined {
  return takeVariable(WARM_SOCKET_VARIABLE);
}
