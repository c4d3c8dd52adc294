import type { Options } from "../exchange/options.js";
import { deferFetchParserFailure } from "../lazy/fetch-parser.js";
import type { Handler } from "../request/request.js";
import { guardCgiProcess, isCgiProcess } from "./cgi/transport.js";
import { taskEntry } from "./task/entry.js";

/**
 * Answers with `handler`: one request under a CGI host, many under FastCGI or SCGI, or the one that the arguments
 * describe in a shell. Call it once, at the top level of the script.
 *
 * @example
 * run((request) => html`<h1>Hello, ${request.query.get("name")}</h1>`);
 */
export function run(handler: Handler, options?: Options): void {
  deferFetchParserFailure();
  const serve: Handler = (request) => {
    taskEntry.hasBegun = true;
    return handler(request);
  };
  if (isCgiProcess()) guardCgiProcess().serve(serve, options);
  else void import("./standalone.js").then(({ runStandalone }) => runStandalone(serve, options));
}
