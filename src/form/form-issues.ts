import { asFile, isFile } from "../params/field.js";
import type { Upload } from "../params/upload.js";
import type { Issue } from "../status/validation-error.js";
import type { FormMessages } from "./messages.js";
import type { Place } from "./place.js";

/** Libraries other than zod quote the value in their messages. */
export function withoutSecret(issue: Issue, place: Place, words: FormMessages): Issue {
  const isQuoted = (text: string): boolean => text !== "" && issue.message.includes(JSON.stringify(text).slice(1, -1));
  const isLeaked = place.sent.some((text) => isQuoted(text) || issue.message.includes(`"${text}"`));
  return isLeaked ? { ...issue, message: words.invalid } : issue;
}

/** One input may hold several files, and the visitor cannot tell which has an index. */
export function withFileName(issue: Issue, root: Place, words: FormMessages): Issue {
  const [, listName] = /^(.+)\.\d+$/.exec(issue.path) ?? [];
  const list = listName === undefined ? undefined : root.find(listName)?.node;
  if (list === undefined || issue.message === words.chooseFile || list.values.length + (list.children?.size ?? 0) < 2)
    return issue;
  const file = root.find(issue.path)?.node?.values.find(isFile);
  return file ? { ...issue, message: words.inFile((asFile(file) as Upload).name, issue.message) } : issue;
}
