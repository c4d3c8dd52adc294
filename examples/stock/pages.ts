import { type CgiRequest, type CgiResponse, type FormState, html, respond } from "typed-cgi";
import * as z from "zod";
import { page, row } from "../shared/page.js";
import type { Item } from "./database.js";

export const Login = z.object({ password: z.string().min(1) });
export const Change = z.object({
  item: z.string().trim().normalize().min(1).max(60),
  by: z.int().min(-9999).max(9999),
});

export function loginPage(form: FormState<typeof Login>): CgiResponse {
  const content = html`<form method="post">${row("Password", form.field("password"))}<button>Log in</button></form>`;
  return respond(page("Stock", content), { status: form.submitted ? 400 : 200 });
}

export function stockPage(request: CgiRequest, items: Item[], form: FormState<typeof Change>): CgiResponse {
  const content = html`<table>
      <tr><th>Item</th><th>In stock</th></tr>
      ${items.map(({ name, count }) => html`<tr><td>${name}</td><td>${count}</td></tr>`)}
    </table>
    <form method="post">
      ${row("Item", form.field("item"))}
      ${row("Put in, or with a minus take out", form.field("by"))}
      <button>Save</button>
    </form>
    <form method="post" action="${request.link("/logout")}"><button>Log out</button></form>`;
  return respond(page("Stock", content), { status: form.submitted ? 400 : 200 });
}
