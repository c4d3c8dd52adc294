import { HeaderList } from "../response/header-list.js";
import type { CgiRequest } from "./request.js";

/** Headers that go on the response to this request, even if it is an error. */
export function anyResponseHeaders({ context }: CgiRequest): HeaderList {
  context.anyResponseHeaders ??= new HeaderList();
  return context.anyResponseHeaders;
}

/** Headers that go on the response to this request if it is a 2xx. */
export function successHeaders({ context }: CgiRequest): HeaderList {
  context.successHeaders ??= new HeaderList();
  return context.successHeaders;
}
