#!/usr/bin/env -S node --
// A stock list in SQLite, behind a login that allows five wrong guesses. Under npm start the password is "example".
import { createHash, timingSafeEqual } from "node:crypto";
import { type CgiRequest, formState, type Handler, redirect, router, run, TooManyRequests } from "typed-cgi";
import { sameOrigin } from "typed-cgi/auth";
import * as z from "zod";
import { loginOf } from "./shared/login.js";
import { DATA_DIR, SECRET, settingsOf } from "./shared/settings.js";
import { Stock } from "./stock/database.js";
import { Change, Login, loginPage, stockPage } from "./stock/pages.js";

const settings = settingsOf({ DATA_DIR, SESSION_SECRET: SECRET, STOCK_PASSWORD: z.string().min(1) });
const login = loginOf({
  name: "stock",
  secrets: (request) => [settings.read(request).SESSION_SECRET],
  schema: z.object({ user: z.literal("keeper") }),
});

// A resident process keeps its connection.
let opened: Stock | undefined;
function stockOf(request: CgiRequest): Stock {
  opened ??= new Stock(`${settings.read(request).DATA_DIR}/stock`);
  return opened;
}

const logIn: Handler = async (request) => {
  const form = await formState(request, Login);
  if (!form.data) return loginPage(form);
  const address = request.clientAddress ?? "";
  const retryAfter = stockOf(request).countGuess(address);
  if (retryAfter > 0) throw new TooManyRequests("There were too many wrong passwords. Try later.", { retryAfter });
  const hash = (text: string): Buffer => createHash("sha256").update(text).digest();
  if (!timingSafeEqual(hash(form.data.password), hash(settings.read(request).STOCK_PASSWORD))) {
    return loginPage(form.withError("password", "That is not the password."));
  }
  stockOf(request).forgetGuesses(address);
  return login.write(redirect(request.link()), { user: "keeper" });
};

const list: Handler = async (request) => {
  if (!(await login.read(request))) return redirect(request.link("/login"));
  const stock = stockOf(request);
  const form = await formState(request, Change);
  if (form.data && stock.change(form.data.item, form.data.by)) return redirect(request.link());
  return stockPage(request, stock.items(), form.data ? form.withError("by", "There are not that many.") : form);
};

run(
  sameOrigin(
    router({
      "GET /": list,
      "POST /": list,
      "GET /login": logIn,
      "POST /login": logIn,
      "POST /logout": (request) => login.clear(redirect(request.link("/login"))),
    }),
  ),
);
