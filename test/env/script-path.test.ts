import { invoke } from "typed-cgi/testing";
import { expect, test } from "vitest";

const seen = async (env, options?) => {
  const result = await invoke((request) => `${request.path} ${request.link("/x")}`, { env, options });
  return [result.text(), result.stderr];
};

test.each([
  ["/app/run.cgi", "/"],
  ["/app/run.cgi/items/7", "/items/7"],
  ["/APP/Run.cgi/items", "/items"],
  ["/items/7", "/items/7"],
  ["/app/run.cgi2", "/app/run.cgi2"],
])("on IIS, the PATH_INFO %s is the path %s", async (PATH_INFO, path) => {
  const env = { SERVER_SOFTWARE: "Microsoft-IIS/10.0", SCRIPT_NAME: "/app/run.cgi", PATH_INFO };
  expect(await seen(env)).toEqual([`${path} /app/run.cgi/x`, ""]);
  expect((await seen(env, { mount: "/app/run.cgi" }))[0]).toBe(`${path} /app/run.cgi/x`);
});

const APACHE = { SERVER_SOFTWARE: "Apache", SCRIPT_NAME: "/shop/app.cgi", SCRIPT_FILENAME: "/srv/shop/app.cgi" };

test.each([
  ["a repeated name on another host", { PATH_INFO: "/shop/app.cgi/a" }, "/shop/app.cgi/a"],
  ["a rewrite into parameters", { REQUEST_URI: "/shop/item/7", QUERY_STRING: "id=7" }, "/"],
  ["MultiViews", { REQUEST_URI: "/shop/app" }, "/"],
  ["a ScriptAlias", { REQUEST_URI: "/a/b", SCRIPT_NAME: "/a/b", CONTEXT_PREFIX: "/a/b" }, "/"],
])("%s keeps its path, and needs no advice", async (_name, env, path) => {
  const [text, log] = await seen({ ...APACHE, ...env });
  expect([text.split(" ")[0], log]).toEqual([path, ""]);
});

test("a rewrite that drops the path is not guessed at, but logged", async () => {
  const env = { ...APACHE, REQUEST_URI: "/shop/items/7", REDIRECT_URL: "/shop/items/7" };
  expect(await seen(env)).toEqual(["/ /shop/app.cgi/x", expect.stringContaining("mount")]);
});
