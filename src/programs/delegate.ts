import { bodyLength } from "../env/body-length.js";
import type { CgiEnv, EnvMap } from "../env/cgi-env.js";
import { verifiesUsers } from "../env/host-kind.js";
import { builtin } from "../lazy/builtin.js";
import type { CgiRequest } from "../request/request.js";
import type { CgiResponse } from "../response/response.js";
import { BadRequest } from "../status/client-errors.js";
import { Backlog } from "../transport/process/backlog.js";
import { scriptFolder } from "../transport/process/surroundings.js";
import { withExactVariables } from "./exact-variables.js";
import { DEFAULT_PATH, locateProgram } from "./launch.js";
import { programReply } from "./program-reply.js";
import { RunningProgram } from "./running-program.js";

/** The options of `delegate`. */
export interface DelegateOptions {
  /** Variables, laid over the request's. `undefined` unsets one. */
  env?: EnvMap;
  /** The program's arguments. No shell sees them. */
  args?: readonly string[];
  /**
   * Whether a chunked body is received whole first, so that the program gets a CONTENT_LENGTH. Unless given, it is for
   * a form, JSON or XML, which CGI libraries would otherwise take for empty.
   */
  bufferChunked?: boolean;
}

const READ_BY_LENGTH = /^(?:application\/x-www-form-urlencoded|multipart\/|[^;]*[/+](?:json|xml)\s*(?:;|$))/i;

/**
 * Has another CGI program answer the request. `program` is a path, absolute or relative to the script, or a name on
 * PATH. Bodies stream both ways, under `limits.upload`, and the program is stopped if the client leaves.
 *
 * @example
 * run((request) => delegate(request, "/usr/lib/git-core/git-http-backend", { env: { GIT_PROJECT_ROOT: "/srv/git" } }));
 */
export async function delegate(
  request: CgiRequest,
  program: string | URL,
  options: DelegateOptions = {},
): Promise<CgiResponse> {
  const { env, context } = request;
  const { basename, dirname, isAbsolute } = builtin("node:path");
  const path = locateProgram(program, request);
  let length = bodyLength(env);
  let input: AsyncIterable<Buffer> | Iterable<Buffer> = context.body.rawChunks();
  if (length === undefined && (options.bufferChunked ?? READ_BY_LENGTH.test(env.content_type ?? ""))) {
    const backlog = new Backlog();
    context.atEnd(() => backlog.close());
    for await (const chunk of input) backlog.push(chunk);
    length = backlog.size;
    input = emptying(backlog);
  }
  const invocation = {
    program: path,
    args: options.args ?? [],
    // RFC 3875 §7.2
    cwd: isAbsolute(path) ? dirname(path) : scriptFolder(request),
    env: { ...programVariables(env, path, length), ...options.env },
  };
  const log = (text: string): void => context.log(`${basename(path)}: ${text}`);
  const running = new RunningProgram(withExactVariables(invocation, request), input, request, log);
  return programReply(running, path, request);
}

/** The variables as a CGI host would have set them, had it started the program itself. */
function programVariables(env: CgiEnv, program: string, length: number | undefined): EnvMap {
  const variables: Record<string, string | undefined> = {
    PATH: process.env.PATH ?? DEFAULT_PATH,
    GATEWAY_INTERFACE: "CGI/1.1",
    ...Object.fromEntries(env.entries()),
    // php-cgi runs the file that this names.
    SCRIPT_FILENAME: program,
  };
  if (Object.values(variables).some((value) => value?.includes("\0")))
    throw new BadRequest("The request has a NUL character in its path or a header.");
  if (length !== undefined) delete variables.HTTP_TRANSFER_ENCODING;
  // An error document inherits the length of a body that it does not get.
  if (length || variables.CONTENT_LENGTH) variables.CONTENT_LENGTH = String(length);
  // Programs take it as proof: git-http-backend lets any REMOTE_USER push.
  if (!verifiesUsers(env)) {
    delete variables.REMOTE_USER;
    delete variables.AUTH_TYPE;
  }
  return variables;
}

function* emptying(backlog: Backlog): Iterable<Buffer> {
  for (let chunk = backlog.shift(); chunk; chunk = backlog.shift()) yield chunk;
}
