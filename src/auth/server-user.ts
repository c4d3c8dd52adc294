import { verifiesUsers } from "../env/host-kind.js";
import type { CgiRequest } from "../request/request.js";
import { Forbidden } from "../status/client-errors.js";
import { flagOption } from "../text/option-values.js";
import { throughRedirects } from "./credentials.js";

/**
 * The user whom the web server itself has authenticated, or a 403. nginx and Python set REMOTE_USER without checking
 * the password, so on them, and on unknown servers, it counts only with `trustHost`. Set that only if the server
 * demands a login for every URL that reaches this script.
 *
 * @example
 * const { user } = serverUser(request);
 */
export function serverUser(request: CgiRequest, { trustHost = false }: { trustHost?: boolean } = {}): { user: string } {
  const { env, context } = request;
  const isTrusted = flagOption(trustHost, "serverUser: trustHost");
  const user = throughRedirects(request, "REMOTE_USER");
  if (user !== undefined && (verifiesUsers(env) || isTrusted)) return { user };
  context.log(
    user === undefined
      ? "403: the server authenticated nobody. Does its configuration demand a login for this script?"
      : "403: this server may set REMOTE_USER without checking a password. If it does check, pass { trustHost: true }.",
  );
  throw new Forbidden("The server has not authenticated this request.");
}
