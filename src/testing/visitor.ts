import type { CookieJar } from "tough-cookie";
import { CgiEnv, type EnvMap } from "../env/cgi-env.js";
import { selfUrl } from "../env/self-url.js";
import type { Handler } from "../request/request.js";
import { type Fixture, prepare, scriptNameOf } from "./fixture.js";
import { invoke } from "./invoke.js";
import type { Result } from "./result.js";
import { ScriptUrls } from "./script-urls.js";

/** The page on which a visitor's request ended. `stderr` and `tasks` are those of every request on the way. */
export interface Visit extends Result {
  /** Where it ended. */
  url: URL;
  /** The redirects that were followed, in order. */
  redirects: Result[];
}

/** One browser, with its cookies and its current page. */
export interface Visitor {
  /**
   * As `invoke`, but `url` may also be a Location, or a link as it stands in the current page. A redirect is followed
   * unless it leaves the script, or `redirect` is `"manual"`.
   */
  invoke(fixture?: Fixture & { redirect?: "follow" | "manual" }): Promise<Visit>;
}

const MAX_REDIRECTS = 20;
const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
const BODY_HEADER = /^content-(?:type|length|encoding|language|location)$/i;
/** A fixture's variables that describe its own request, and not the one that a redirect leads to. */
const TARGET_VARIABLE = /^(?:PATH_INFO|QUERY_STRING|REQUEST_(?:URI|METHOD))$/;

/**
 * `invoke`, with cookies kept and redirects followed as a browser does. `always` goes with each request.
 *
 * @example
 * const ada = visitor("src/app.ts");
 * const page = await ada.invoke({ url: "/login", form: { password } });
 */
export function visitor(
  target: Handler | string | URL,
  always: Pick<Fixture, "env" | "headers" | "options" | "timeout"> = {},
): Visitor {
  let jar: Promise<CookieJar> | undefined;
  let page: URL | undefined;
  return {
    async invoke({ redirect, ...given } = {}): Promise<Visit> {
      jar ??= import("tough-cookie").then(({ CookieJar }) => new CookieJar());
      const headers = Object.fromEntries(
        Object.entries({ ...always.headers, ...given.headers }).map(([name, value]) => [name.toLowerCase(), value]),
      );
      let fixture: Fixture = { ...always, ...given, headers, env: { ...always.env, ...given.env } };
      const urls = new ScriptUrls(fixture.env?.SCRIPT_NAME ?? fixture.options?.mount ?? scriptNameOf(target));
      let url = urls.resolve(given.url, page);
      const results: Result[] = [];
      for (;;) {
        const sent = await send(target, urls.aim(fixture, url), await jar);
        results.push(sent.result);
        url = Object.assign(sent.url, { hash: url.hash });
        const next = redirect === "manual" ? undefined : locationOf(sent.result, url);
        if (next === undefined || next.hostname !== url.hostname || !urls.contains(next)) break;
        if (results.length > MAX_REDIRECTS)
          throw new Error(`More than ${MAX_REDIRECTS} redirects, the last to ${next}.`);
        fixture = redirected(fixture, sent.method, sent.result.status, next.origin === url.origin);
        url = next;
      }
      page = url;
      const last = results.at(-1) as Result;
      return {
        ...last,
        url: new URL(url),
        redirects: results.slice(0, -1),
        stderr: results.map(({ stderr }) => stderr).join(""),
        tasks: async () => (await Promise.all(results.map((result) => result.tasks()))).flat(),
      };
    },
  };
}

async function send(
  target: Handler | string | URL,
  fixture: Fixture,
  jar: CookieJar,
): Promise<{ result: Result; url: URL; method: string }> {
  // The fixture's own variables may change the scheme, the host or the path.
  const { env } = await prepare(fixture, "");
  const url = selfUrl(new CgiEnv(env), undefined);
  const cookies = [env.HTTP_COOKIE, await jar.getCookieString(url.href)].filter(Boolean).join("; ");
  const whole = { ...fixture, env: { ...fixture.env, HTTP_COOKIE: cookies || undefined } };
  const result = await (typeof target === "function"
    ? invoke(target, whole)
    : (await import("./invoke-script.js")).invokeScript(target, whole, true));
  for (const line of result.headers.getSetCookie()) await jar.setCookie(line, url.href, { ignoreError: true });
  return { result, url, method: env.REQUEST_METHOD ?? "GET" };
}

function locationOf({ status, headers }: Result, from: URL): URL | undefined {
  const location = REDIRECT_STATUSES.includes(status) ? headers.get("location") : null;
  if (location === null) return undefined;
  const url = new URL(location, from);
  if (!location.includes("#")) url.hash = from.hash;
  return url;
}

/** The Fetch standard's "HTTP-redirect fetch". */
function redirected(fixture: Fixture, method: string, status: number, isSameOrigin: boolean): Fixture {
  const becomesGet = status === 303 ? !["GET", "HEAD"].includes(method) : status < 303 && method === "POST";
  const isDropped = (header: string): boolean =>
    (becomesGet && BODY_HEADER.test(header)) || (!isSameOrigin && /^(?:authorization|host)$/i.test(header));
  const isVariableDropped = (name: string): boolean =>
    TARGET_VARIABLE.test(name) || isDropped(name.replace(/^HTTP_/, "").replaceAll("_", "-"));
  const without = <Values extends EnvMap>(values: Values | undefined, test: (name: string) => boolean): Values =>
    Object.fromEntries(Object.entries(values ?? {}).filter(([name]) => !test(name))) as Values;
  const { form, json, body, ...bodiless } = fixture;
  return {
    ...(becomesGet ? bodiless : fixture),
    method: becomesGet ? "GET" : method,
    headers: without(fixture.headers, isDropped),
    env: without(fixture.env, isVariableDropped),
  };
}
