import type { Schema } from "../../params/schema/types.js";
import { html } from "../../template/html.js";
import { run } from "../../transport/run.js";

/**
 * Serves one typical request in place of the script, so that `typed-cgi build` can keep the bytecode of just the
 * functions that such a request runs. A build must not run the script itself: it may send mail or change data.
 */
export function rehearse(schema: Schema | undefined): void {
  run(async (request) => {
    if (schema) await request.params(schema);
    return html`<p class="a">${request.query.get("name")}${[html`<b>${1}</b>`]}</p>`;
  });
}
