import express from "express";
import { fromFetch, fromNode, router } from "typed-cgi";
import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";

const fetchApp = ({ url }) => new Response(url.replace("http://localhost", ""));
const nodeApp = express().use((req, res) => res.json([req.baseUrl, req.url]));
const mounted = (app) => router({ "/api/*": app, "/users/:id/*": router({ "/files/*": app }), "/one": app });

test.each([
  ["/api/items/7?a=1", "/api", "/items/7?a=1"],
  ["/api/items/", "/api", "/items/"],
  ["/api/api", "/api", "/api"],
  ["/api", "/api", "/"],
  ["/api/", "/api", "/"],
  ["/one", "/one", "/"],
  ["/users/Zo%C3%AB/files/100%25/a%3Fb", "/users/Zo%C3%AB/files", "/100%25/a%3Fb"],
])('with path: "rest", an app that is asked for %s is at %s and sees %s', async (url, prefix, rest) => {
  expect((await invoke(mounted(fromFetch(fetchApp, { path: "rest" })), { url })).text()).toBe(rest);
  const seen = (await invoke(mounted(fromNode(nodeApp, { path: "rest" })), { url })).json();
  expect(seen).toEqual([`/cgi-bin/script.cgi${prefix}`, rest]);
});

test("without the option, or without a router, it sees the whole path below the script", async () => {
  expect((await invoke(mounted(fromFetch(fetchApp)), { url: "/api/a" })).text()).toBe("/api/a");
  expect((await invoke(fromFetch(fetchApp, { path: "rest" }), { url: "/api/a" })).text()).toBe("/api/a");
});
