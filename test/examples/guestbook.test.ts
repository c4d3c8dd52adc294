import { sessions } from "typed-cgi/auth";
import { visitor } from "typed-cgi/testing";
import { expect, test } from "vitest";
import * as z from "zod";
import { app } from "../../examples/guestbook/app.js";
import { Guestbook } from "../../examples/guestbook/store.js";
import { scratch } from "../support/scratch.js";

test("a guest logs in, writes, and logs out", async () => {
  const ada = visitor(app, { env: { DATA_DIR: scratch() } });
  await ada.invoke({ url: "/login", form: { name: "Ada", password: "long enough" } });
  expect((await ada.invoke({ url: "/entries", form: { message: "Hello there" } })).text()).toContain("Hello there");
  await ada.invoke({ url: "/logout", method: "POST" });
  expect((await ada.invoke({ url: "/entries", form: { message: "Again" } })).text()).toContain("Log in to write.");
});

test("a login whose cookie has no scope opens, and can be logged out", async () => {
  const DATA_DIR = scratch();
  const secrets = [new Guestbook(`${DATA_DIR}/guestbook`).sessionSecret()];
  const plain = sessions({ name: "guestbook", secrets, schema: z.object({ user: z.string() }) });
  const withPlainLogin = (request) => (request.path === "/plain" ? plain.write("", { user: "Early" }) : app(request));
  const early = visitor(withPlainLogin, { env: { DATA_DIR } });
  await early.invoke({ url: "/plain" });
  expect((await early.invoke()).text()).toContain("Early");
  expect((await early.invoke({ url: "/logout", method: "POST" })).text()).not.toContain("Early");
});
