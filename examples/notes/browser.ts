/// <reference lib="dom" />
// Runs in the browser. It imports only the app's type, so none of the server's code comes with it.
import { ApiError, client } from "typed-cgi/client";
import type { NotesApp } from "../notes.js";

const api = client<NotesApp>(location.pathname.replace(/\/index\.html\/?$/, ""), { cache: "no-cache" });

/** The ETag of each note as it was when its editing began, so that nobody's change is lost. */
const versions = new Map<string, string>();

const find = <Found = HTMLElement>(selector: string, within: ParentNode = document): Found =>
  within.querySelector(selector) as Found;
const field = (name: string): HTMLInputElement => find(`#${name}`);

function say(selector: string, text: string): void {
  Object.assign(find(selector), { textContent: text, hidden: text === "" });
}

function markField(name: string, message: string): void {
  say(`#${name}-error`, message);
  field(name).ariaInvalid = message ? "true" : null;
}

function clearMessages(): void {
  for (const name of ["id", "text"]) markField(name, "");
  for (const selector of ["#failure", "#success"]) say(selector, "");
}

function showFailure(error: unknown): void {
  if (!(error instanceof ApiError)) say("#failure", `That did not work: ${(error as Error).message}`);
  else if (error.status === 412) say("#failure", "That note exists already, or has changed. Reload, and edit it.");
  else if (error.issues.length === 0) say("#failure", error.message);
  else for (const { path, message } of error.issues) markField(path, message);
}

async function articleFor(id: string): Promise<Node> {
  const response = await api.response("GET /:id", { path: { id } });
  const { text } = await response.json();
  const article = document.importNode(find<HTMLTemplateElement>("template").content, true);
  find("strong", article).textContent = id;
  find("p", article).textContent = text;
  find("button", article).ariaLabel = `Edit ${id}`;
  find("button", article).onclick = (): void => {
    clearMessages();
    versions.set(id, response.headers.get("etag") ?? "");
    [field("id").value, field("text").value] = [id, text];
    field("text").focus();
  };
  return article;
}

async function showNotes(): Promise<void> {
  const { notes } = await api("GET /");
  const articles: Node[] = [];
  // In turn, since each request is a process on the host.
  for (const link of notes) articles.push(await articleFor(link.slice(link.lastIndexOf("/") + 1)));
  find("#notes").replaceChildren(...articles);
}

async function save(): Promise<void> {
  const id = field("id").value;
  const version = versions.get(id);
  const condition: HeadersInit = version ? { "If-Match": version } : { "If-None-Match": "*" };
  const headers = { ...condition, Authorization: `Bearer ${field("token").value}` };
  await api("PUT /:id", { path: { id }, body: { text: field("text").value }, headers });
  versions.delete(id);
  field("id").value = field("text").value = "";
  await showNotes();
  say("#success", `Saved ${id}.`);
}

find("form").onsubmit = (event): void => {
  event.preventDefault();
  clearMessages();
  save().catch(showFailure);
};
showNotes().catch(showFailure);
