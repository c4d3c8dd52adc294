import { readFileSync } from "node:fs";
import { join } from "node:path";
import { builtName, filesBelow, isScriptSource, isTypeScript } from "../../build/find-scripts.js";
import { encodePath } from "../../env/self-url.js";
import { framedPage } from "../../response/page-frame.js";
import { type CgiResponse, respond } from "../../response/response.js";
import { reasonPhrase } from "../../status/reason-phrases.js";
import { html } from "../../template/html.js";
import type { Html } from "../../template/markup.js";
import { isExecutable, SCRIPT_PREFIX } from "./locate.js";

/** The scripts in a folder, each with the comment that opens it. */
export function listingPage(root: string): Html {
  const items = filesBelow(root).flatMap((name) => {
    const path = join(root, name);
    const isSource = isScriptSource(path);
    if (!isSource && (isTypeScript(name) || !isExecutable(path))) return [];
    const served = isSource ? builtName(name) : name;
    const summary = isSource && /^(?:#!.*\r?\n)?\/\/ *(.+)/.exec(readFileSync(path, "utf8"))?.[1];
    return html`<tr><th><a href="${encodePath(`${SCRIPT_PREFIX}/${served}`)}">${served}</a></th><td>${summary}</td></tr>`;
  });
  const list =
    items.length > 0 ? html`<table>${items}</table>` : html`<p>There are no scripts in <code>${root}</code> yet.</p>`;
  return framedPage("Scripts", html`<h1><small>typed-cgi serve</small> Scripts</h1>${list}`);
}

/** Says what went wrong in full: whoever sees it is the script's author. */
export function problemPage(status: number, detail: string, accept: string | undefined): CgiResponse {
  const title = `${status} ${reasonPhrase(status)}`;
  if (!accept?.includes("text/html")) return respond(`${title}\n${detail}\n`, { status });
  // Sentences wrap. What follows them is laid out in columns, and must not.
  const [, summary, rest] = /^(.*)\n*([\s\S]*)/.exec(detail) as string[];
  const content = html`<h1><small>typed-cgi serve</small> ${title}</h1><p>${summary}</p>${rest && html`<pre>${rest}</pre>`}`;
  return respond(framedPage(title, content), { status });
}
