import type { Schema } from "typed-cgi";
import { type SessionOptions, type Sessions, sessions } from "typed-cgi/auth";

/** Sessions for this script alone. A visitor whose cookie has the plain `name`, with no scope, is logged in too. */
export function loginOf<S extends Schema>(options: SessionOptions<S> & { name: string }): Sessions<S> {
  const [scoped, plain] = [sessions({ ...options, scope: "script" }), sessions(options)];
  return {
    read: async (request) => (await scoped.read(request)) ?? plain.read(request),
    write: scoped.write,
    clear: (reply) => plain.clear(scoped.clear(reply)),
  };
}
