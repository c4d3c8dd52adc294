import statusTemplate from "../../templates/status.html";
import loadNegotiator from "../lazy/negotiator.cjs";
import type { HttpException } from "../status/http-exception.js";
import { reasonPhrase } from "../status/reason-phrases.js";
import { describeIssue, fieldOf, type Issue, ValidationError } from "../status/validation-error.js";
import { html } from "../template/html.js";
import { fillPage, framedPage } from "./page-frame.js";
import { type CgiResponse, json, respond } from "./response.js";

/** What a status page may show. */
export interface StatusPageData {
  status: number;
  /** The reason phrase: `Not Found`. */
  title: string;
  /** The message of a 4xx, or a general sentence for a 5xx. Empty if it would only repeat the title. */
  message: string;
  issues: Issue[];
  /** The error and its stack, under the `debug` option alone. */
  stack?: string;
}

/** @internal `any` is a client with no preference, such as curl. */
export type ErrorFormat = "json" | "html" | "text" | "any";

/** @internal */
export function errorFormat(accept: string | undefined): ErrorFormat {
  if (accept === undefined || accept === "*/*") return "any";
  const offers = ["text/plain", "text/html", "application/json"];
  const Negotiator = loadNegotiator();
  // An error has one form of each type, so a charset, a version or a vendor's kind of JSON makes no difference.
  const plain = accept
    .replace(/;(?!\s*q\s*=)(?:[^;,"]|"[^"]*")*/gi, "")
    .replace(/\/[^\s/,;]*\+json/gi, "/json")
    .replace(/text\/json/gi, "application/json");
  const choice = new Negotiator({ headers: { accept: plain } }).mediaType(offers);
  if (choice === undefined) return "any";
  return choice === "text/plain" ? "text" : choice === "text/html" ? "html" : "json";
}

/** @internal */
export function statusPageData(exception: HttpException, stack: string | undefined): StatusPageData {
  const { status } = exception;
  const title = reasonPhrase(status);
  const data = { status, title, issues: [], stack };
  if (exception instanceof ValidationError)
    return { ...data, message: "The input is not valid.", issues: exception.issues };
  if (status >= 500)
    return { ...data, message: "The request could not be completed. The server's error log says why." };
  return { ...data, message: exception.message === title ? "" : exception.message };
}

/** @internal */
export function builtInErrorResponse(data: StatusPageData, format: ErrorFormat): CgiResponse {
  const { status, title, message, issues, stack } = data;
  if (format === "json") {
    // RFC 9457
    const problem = { type: "about:blank", title, status, detail: message || undefined, stack };
    const headers = { "Content-Type": "application/problem+json" };
    return json(issues.length > 0 ? { ...problem, issues } : problem, { status, headers });
  }
  if (format !== "html") {
    const lines = [`${status} ${title}`, message, ...issues.map(describeIssue), stack];
    return respond(`${lines.filter(Boolean).join("\n")}\n`, { status });
  }
  const items = issues.map(
    (issue) => html`<li>${fieldOf(issue) && html`<code>${fieldOf(issue)}</code> `}${issue.message}</li>`,
  );
  const details = [items.length > 0 && html`<ul>${items}</ul>`, stack && html`<pre>${stack}</pre>`];
  return respond(framedPage(`${status} ${title}`, fillPage(statusTemplate, { status, title, message, details })), {
    status,
  });
}
