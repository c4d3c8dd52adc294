import type { Parsed, Schema } from "../params/schema/types.js";
import { validateSoon } from "../params/schema/validate.js";
import { anyResponseHeaders } from "../request/reply-headers.js";
import type { CgiRequest } from "../request/request.js";
import { CgiResponse, type Reply, respond } from "../response/response.js";
import type { CookieAttributes } from "../response/set-cookie.js";
import { describeIssue } from "../status/validation-error.js";
import { flagOption, secondsOption, wrongOption } from "../text/option-values.js";
import { MIN_KEY_BYTES, requireSecret } from "./secrets.js";
import { openSession, sealSession } from "./session-cookie.js";

type Secrets = readonly (string | undefined)[];

/** The options of `sessions`. */
export interface SessionOptions<S extends Schema> {
  /**
   * The first one encrypts, and any decrypts. To rotate, put a new one first. Each has at least 32 bytes. A function
   * can take them from `config`.
   */
  secrets: Secrets | ((request: CgiRequest) => Secrets | Promise<Secrets>);
  /** `"script"` gives each script a session of its own. Without it, a host's scripts share the cookie. */
  scope?: "script";
  /** The shape of the data, which is stored as JSON. */
  schema: S;
  /** The cookie's name. `"session"` unless given. */
  name?: string;
  /** Seconds from `write` until the session expires. Seven days unless given. */
  maxAge?: number;
  /** `false` ends the session when the browser closes, if `maxAge` has not ended it first. */
  persistent?: boolean;
  cookie?: Omit<CookieAttributes, "maxAge" | "expires">;
}

/** Reads and writes one kind of session. */
export interface Sessions<S extends Schema> {
  /** The session, or `undefined` if it is absent, expired, tampered with, or no longer fits the schema. */
  read(request: CgiRequest): Promise<Parsed<S> | undefined>;
  /** The reply, with a cookie that starts or replaces the session. */
  write(reply: Reply, data: NonNullable<S["~standard"]["types"]>["input"]): Promise<CgiResponse>;
  /** The reply, with the cookie removed. A copy of the cookie stays valid until it expires. */
  clear(reply: Reply): CgiResponse;
}

const MAX_COOKIES_TRIED = 8;

/**
 * Sessions that live in an encrypted, expiring cookie, so the server stores nothing.
 *
 * @example
 * const login = sessions({ scope: "script", secrets: [secret], schema: z.object({ user: z.string() }) });
 * const session = await login.read(request);
 * return login.write(redirect(request.link("/")), { user: "ada" });
 */
export function sessions<S extends Schema>(options: SessionOptions<S>): Sessions<S> {
  const { schema, name = "session", maxAge: lifetime = 604_800, cookie, scope } = options;
  const nameFor = (request: CgiRequest): string => cookieName(name, scope, request);
  const secretsFor = (request: CgiRequest): string[] | Promise<string[]> =>
    typeof options.secrets === "function"
      ? Promise.resolve(options.secrets(request)).then(checkedSecrets)
      : checkedSecrets(options.secrets);
  const needsRequest = scope !== undefined || typeof options.secrets === "function";
  return {
    async read(request): Promise<Parsed<S> | undefined> {
      const [keys, ownName] = [await secretsFor(request), nameFor(request)];
      anyResponseHeaders(request).vary("Cookie");
      // Another app on the host may use the same name under another path.
      const candidates = request.cookies.fields.filter(([key]) => key === ownName).slice(0, MAX_COOKIES_TRIED);
      for (const [, value] of candidates) {
        const opened = typeof value === "string" ? openSession(value, keys, ownName) : undefined;
        if (opened) return (await validateSoon(schema, { value: opened.data, faults: [] })).data;
      }
      return undefined;
    },
    async write(reply, data): Promise<CgiResponse> {
      const secrets = needsRequest ? undefined : checkedSecrets(options.secrets);
      const maxAge = secondsOption(lifetime, "sessions: maxAge", -Infinity);
      const isPersistent = flagOption(options.persistent, "sessions: persistent") ?? true;
      const json = JSON.stringify(data) ?? "null";
      // Data that would not read back, such as a Date, would be a login that silently never works.
      const { issues } = await validateSoon(schema, { value: JSON.parse(json), faults: [] });
      if (issues)
        throw new TypeError(`As JSON, the session does not fit its schema: ${issues.map(describeIssue).join("; ")}`);
      const seal = (response: CgiResponse, ownName: string, [secret]: string[]): CgiResponse => {
        const sealed = sealSession(json, secret as string, ownName, maxAge);
        return response.setCookie(ownName, sealed, isPersistent ? { ...cookie, maxAge } : cookie);
      };
      if (secrets) return seal(personalCopy(reply), name, secrets);
      return whenSent(reply, async (response, request) => seal(response, nameFor(request), await secretsFor(request)));
    },
    clear: (reply) =>
      needsRequest
        ? whenSent(reply, async (response, request) => response.deleteCookie(nameFor(request), cookie))
        : personalCopy(reply).deleteCookie(name, cookie),
  };
}

/** Checked in the request, where a fault gets a proper 500. */
function checkedSecrets(secrets: unknown): string[] {
  if (!Array.isArray(secrets) || secrets.length === 0) throw new Error("sessions has no secrets.");
  return secrets.map((secret, index) => requireSecret<string>(secret, `sessions: secret ${index + 1}`, MIN_KEY_BYTES));
}

/**
 * A cookie is sealed under its name, so a name for each script both keeps the cookies apart and binds each to its
 * script. A Path would do only the first, and would miss the URLs that a rewrite gives the script.
 */
function cookieName(name: string, scope: unknown, request: CgiRequest): string {
  if (scope === undefined) return name;
  if (scope !== "script") throw wrongOption("sessions: scope", '"script"', scope);
  const path = request.env.script_name.replace(/^\//, "");
  const escaped = path.replace(/[^\w./-]/g, (unit) => `!${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return `${name}~${escaped.replaceAll("/", "~")}`;
}

/** Changes a copy of the reply when the request that it answers is known. */
function whenSent(reply: Reply, change: (response: CgiResponse, request: CgiRequest) => Promise<unknown>): CgiResponse {
  const response = personalCopy(reply);
  const { complete } = response;
  response.complete = async (copy, occasion): Promise<void> => {
    await complete?.(copy, occasion);
    await change(copy, occasion.request as CgiRequest);
  };
  return response;
}

/** A copy, because a reply that is shared between requests must not collect their cookies; nor may a cache. */
function personalCopy(reply: Reply): CgiResponse {
  const response = reply instanceof CgiResponse ? reply.copy() : respond(reply);
  return response.setHeader("Cache-Control", "no-store");
}
