import type { Parsed, Schema } from "../params/schema/types.js";
import { validateSoon } from "../params/schema/validate.js";
import { anyResponseHeaders } from "../request/reply-headers.js";
import type { CgiRequest } from "../request/request.js";
import { CgiResponse, type Reply, respond } from "../response/response.js";
import type { CookieAttributes } from "../response/set-cookie.js";
import { describeIssue } from "../status/validation-error.js";
import { secondsOption } from "../text/option-values.js";
import { MIN_KEY_BYTES, requireSecret } from "./secrets.js";
import { openSession, sealSession } from "./session-cookie.js";

/** The options of `sessions`. */
export interface SessionOptions<S extends Schema> {
  /** The first one encrypts, and any decrypts. To rotate, put a new one first. Each has at least 32 bytes. */
  secrets: readonly (string | undefined)[];
  /** The shape of the data, which is stored as JSON. */
  schema: S;
  /** The cookie's name. `"session"` unless given. */
  name?: string;
  /** Seconds from `write` until the session expires. Seven days unless given. */
  maxAge?: number;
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
 * const login = sessions({ secrets: [secret], schema: z.object({ user: z.string() }) });
 * const session = await login.read(request);
 * return login.write(redirect(request.link("/")), { user: "ada" });
 */
export function sessions<S extends Schema>(options: SessionOptions<S>): Sessions<S> {
  const { schema, name = "session", maxAge: lifetime = 604_800, cookie } = options;
  // Checked in the request, where a fault gets a proper 500.
  const secrets = (): string[] => {
    if (!Array.isArray(options.secrets) || options.secrets.length === 0) throw new Error("sessions has no secrets.");
    return options.secrets.map((secret, index) =>
      requireSecret<string>(secret, `sessions: secret ${index + 1}`, MIN_KEY_BYTES),
    );
  };
  return {
    async read(request): Promise<Parsed<S> | undefined> {
      const keys = secrets();
      anyResponseHeaders(request).vary("Cookie");
      // Another app on the host may use the same name under another path.
      const candidates = request.cookies.fields.filter(([key]) => key === name).slice(0, MAX_COOKIES_TRIED);
      for (const [, value] of candidates) {
        const opened = typeof value === "string" ? openSession(value, keys, name) : undefined;
        if (opened) return (await validateSoon(schema, { value: opened.data, faults: [] })).data;
      }
      return undefined;
    },
    async write(reply, data): Promise<CgiResponse> {
      const [secret] = secrets();
      const maxAge = secondsOption(lifetime, "sessions: maxAge", -Infinity);
      // Data that would not read back, such as a Date, would be a login that silently never works.
      const { issues } = await validateSoon(schema, { value: JSON.parse(JSON.stringify(data) ?? "null"), faults: [] });
      if (issues)
        throw new TypeError(`As JSON, the session does not fit its schema: ${issues.map(describeIssue).join("; ")}`);
      const sealed = sealSession(data, secret as string, name, maxAge);
      return personalCopy(reply).setCookie(name, sealed, { ...cookie, maxAge });
    },
    clear: (reply) => personalCopy(reply).deleteCookie(name, cookie),
  };
}

/** A copy, because a reply that is shared between requests must not collect their cookies; nor may a cache. */
function personalCopy(reply: Reply): CgiResponse {
  const response = reply instanceof CgiResponse ? reply.copy() : respond(reply);
  return response.setHeader("Cache-Control", "no-store");
}
