import { uptime } from "node:os";
import { type CgiRequest, type FormState, type Html, html } from "typed-cgi";
import * as z from "zod";
import { page, row } from "../shared/page.js";
import type { Disk } from "./device.js";
import { LANGUAGES, type Language, WORDS } from "./words.js";

export const Search = z.object({ text: z.string().min(2).max(80), limit: z.int().min(1).max(100).default(20) });

interface Status {
  system: string;
  disks: Disk[];
  hasLog: boolean;
  form: FormState<typeof Search>;
  /** `undefined` unless there was a search. */
  matches: string | undefined;
}

export function statusPage(request: CgiRequest, language: Language, status: Status): Html {
  const words = WORDS[language];
  const amount = (value: number, unit: string): string =>
    value.toLocaleString(language, { style: "unit", unit, maximumFractionDigits: 1 });
  const others = LANGUAGES.filter((other) => other !== language);
  const diskRow = ({ path, bytes, freeBytes }: Disk): Html => html`<tr>
    <td>${path}</td>
    <td><meter aria-label="${words.used}" value="${bytes - freeBytes}" max="${bytes}" high="${bytes * 0.9}"></meter></td>
    <td>${amount(freeBytes / 1e9, "gigabyte")}</td>
  </tr>`;
  const content = html`<style>pre { white-space: pre-wrap; padding: 0.5rem; background: #8882 }</style>
    <p>${status.system}<br>${words.runningFor(amount(uptime() / 3600, "hour"))}</p>
    <p>${others.map((lang) => html`<a href="${request.link("", { lang })}" lang="${lang}">${WORDS[lang].name}</a> `)}</p>
    <h2>${words.disks}</h2>
    <table>
      <tr><th>${words.disk}</th><th>${words.used}</th><th>${words.free}</th></tr>
      ${status.disks.map(diskRow)}
    </table>
    <h2>${words.log}</h2>
    ${status.hasLog ? logSection(request, language, status) : html`<p>${words.noLog}</p>`}`;
  return page(words.title, content, language);
}

function logSection(request: CgiRequest, language: Language, { form, matches }: Status): Html {
  const words = WORDS[language];
  // A browser's own complaints would be in its language, and not the page's.
  return html`<pre role="log"></pre>
    <form action="${request.link()}" novalidate>
      <input type="hidden" name="lang" value="${language}">
      ${row(words.text, form.field("text"))}
      ${row(words.limit, form.field("limit"))}
      <button>${words.search}</button>
    </form>
    ${matches !== undefined && html`<pre id="matches">${matches || words.noMatches}</pre>`}
    <script>
      const source = new EventSource(${request.link("/log")});
      let lines = [];
      // Each connection starts with the last ten lines.
      source.onopen = () => (lines = []);
      source.onmessage = ({ data }) => {
        lines = [...lines.slice(-9), data];
        document.querySelector("[role=log]").textContent = lines.join("\\n");
      };
    </script>`;
}
