import type { CgiEnv } from "../env/cgi-env.js";
import { type Hop, trustedHop } from "../env/forwarded.js";
import { lostPathAdvice } from "../env/script-path.js";
import { clientTarget, isSecure, scriptLink, selfUrl } from "../env/self-url.js";
import { parseCookies } from "../params/cookies.js";
import { parseJson } from "../params/json.js";
import { queryKeywords } from "../params/keywords.js";
import type { MultipartForm } from "../params/multipart/form.js";
import { Params } from "../params/params.js";
import { inputFromFields } from "../params/schema/input.js";
import type { Defaults, Parsed, Schema } from "../params/schema/types.js";
import { validateSoon, valueOrThrow } from "../params/schema/validate.js";
import type { FormPart } from "../params/upload.js";
import { formFields, queryFields } from "../params/urlencoded.js";
import type { Reply } from "../response/response.js";
import { BadRequest } from "../status/client-errors.js";
import { decodeText } from "../text/charsets.js";
import { type BodyKind, type BodyType, bodyType, refuseJsonAsForm, wrongType } from "./body-type.js";
import { refuseUnknownCoding } from "./content-coding.js";
import type { RequestContext } from "./context.js";
import { formatQuery, type LinkQuery } from "./link-query.js";

/** A function from a request to a reply. It never knows its transport. */
export type Handler = (request: CgiRequest) => Reply | Promise<Reply>;

type JsonOptions = { accept?: readonly string[] };

/** One request. Nothing is read or parsed until it is asked for. */
export class CgiRequest {
  /** The meta-variables. */
  readonly env: CgiEnv;
  /** @internal */
  readonly context: RequestContext;
  #isPathChecked = false;
  #query: Params | undefined;
  #cookies: Params | undefined;
  #type: BodyType | undefined;
  #form: Promise<Params> | undefined;

  /** @internal */
  constructor(env: CgiEnv, context: RequestContext) {
    this.env = env;
    this.context = context;
  }

  /** `GET`, `POST` and so on. */
  get method(): string {
    return this.env.request_method ?? "GET";
  }

  /** A header, named in any case. */
  header(name: string): string | undefined {
    return this.env.header(name);
  }

  /** Aborts when the client leaves, or the request times out or fails elsewhere. */
  get signal(): AbortSignal {
    return this.context.signal;
  }

  /** The decoded path below the script: `path_info`, or `"/"`. */
  get path(): string {
    if (!this.#isPathChecked && this.context.settings.mount === undefined) {
      this.#isPathChecked = true;
      const advice = lostPathAdvice(this.env);
      if (advice) this.context.log(advice);
    }
    const path = this.env.path_info || "/";
    if (path.includes("\ufffd") && !/%ef%bf%bd/i.test(clientTarget(this.env).path)) {
      throw new BadRequest("The path is not valid UTF-8.");
    }
    return path;
  }

  /** The URL that the client used. Its host is the client's word, unless the server checks it. */
  get url(): URL {
    return selfUrl(this.env, this.#hop());
  }

  /** Whether the client used HTTPS. */
  get secure(): boolean {
    return isSecure(this.env, this.#hop());
  }

  /** `remote_addr`, or the forwarded address under the `trustProxy` option. */
  get clientAddress(): string | undefined {
    return this.#hop()?.address ?? this.env.remote_addr;
  }

  /**
   * A root-relative URL below this script. `path` is plain text, like `request.path`, and is encoded here.
   *
   * @example
   * request.link("/items/7", { tab: "notes" }); // "/cgi-bin/shop.cgi/items/7?tab=notes"
   */
  link(path: string = "", query?: LinkQuery): string {
    return scriptLink(this.env, path) + formatQuery(query);
  }

  /** The fields of the query. */
  get query(): Params {
    const { settings } = this.context;
    this.#query ??= new Params(queryFields(this.env.query_string, settings), settings.limits);
    return this.#query;
  }

  /** The words of an indexed query, such as `?red+shoes`. Empty if the query has an `=`. */
  get keywords(): string[] {
    return queryKeywords(this.env.query_string, this.context.settings.charset);
  }

  /** The cookies. */
  get cookies(): Params {
    this.#cookies ??= parseCookies(this.env.header("cookie"));
    return this.#cookies;
  }

  /** The fields and files of a urlencoded or multipart body. No body is an empty form. */
  form(): Promise<Params> {
    this.#form ??= this.#readForm();
    return this.#form;
  }

  /**
   * The parts of a multipart form as they arrive, so that early fields can be checked before a large file is read.
   *
   * @example
   * for await (const part of request.parts()) if (part.name === "token") check(await part.text());
   */
  async *parts(): AsyncIterable<FormPart> {
    if (await this.#typeAmong(["multipart"])) yield* (await this.#multipart()).parts();
  }

  /**
   * The body as JSON, validated if there is a schema. Its values are not converted. `accept` names other media types
   * to read as JSON. Any site's page can send `text/plain` without a preflight, so check the origin if you accept it.
   *
   * @example
   * const beacon = await request.json(Visit, { accept: ["text/plain"] });
   */
  json(options?: { accept: readonly string[] }): Promise<unknown>;
  json<S extends Schema>(schema: S, options?: { accept?: readonly string[] }): Promise<Parsed<S>>;
  async json(first?: Schema | JsonOptions, second?: JsonOptions): Promise<unknown> {
    const [schema, options] = first && "~standard" in first ? [first, second] : [undefined, first ?? second];
    const isAccepted = options?.accept?.some((type) => type.toLowerCase() === this.#bodyType().mediaType);
    const text = isAccepted || (await this.#typeAmong(["json"])) ? await this.text() : "";
    if (text === "") throw new BadRequest("The request has no body, and needs one in JSON.");
    const value = parseJson(text, this.context.settings.limits);
    return schema ? valueOrThrow(await validateSoon(schema, { value, faults: [] })) : value;
  }

  /** The body as text, whatever its type. */
  async text(): Promise<string> {
    const { body, settings } = this.context;
    if (!body.isEmpty) refuseUnknownCoding(this.env);
    return decodeText(await body.bytes(), this.#bodyType().charset ?? settings.charset, "The body");
  }

  /** The body as bytes, up to `limits.body`, decompressed if its coding is known. It can be parsed afterwards too. */
  async bytes(): Promise<Uint8Array> {
    return this.context.body.bytes();
  }

  /**
   * The body exactly as it was sent, even if compressed, up to `limits.body`. It can be parsed afterwards too.
   *
   * @example
   * const signature = createHmac("sha256", secret).update(await request.rawBytes()).digest();
   */
  async rawBytes(): Promise<Uint8Array> {
    return this.context.body.rawBytes();
  }

  /** The body in pieces, once, up to `limits.upload`. */
  stream(): AsyncIterable<Uint8Array> {
    return this.context.body.chunks();
  }

  /**
   * The validated input: `defaults`, overridden by the query, overridden by a form or JSON body. Invalid input is a
   * 400 that names each field.
   *
   * @example
   * const { page } = await request.params(z.object({ page: z.number().int().default(1) }));
   */
  async params<S extends Schema>(schema: S, options?: { defaults?: Defaults<S> }): Promise<Parsed<S>> {
    const { body, settings } = this.context;
    const kind = body.isEmpty ? undefined : await this.bodyKind();
    const layers = [this.query.fields];
    if (kind === "urlencoded" || kind === "multipart") layers.push((await this.form()).fields);
    const json = kind === "json" && (await body.bytes()).length > 0 ? await this.json() : undefined;
    // A form with nothing ticked is a body of no bytes.
    const hasBody = kind !== undefined || (this.method === "POST" && this.#bodyType().kind !== undefined);
    const input = inputFromFields(schema, layers, settings.limits, { defaults: options?.defaults, json, hasBody });
    const result = validateSoon(schema, input);
    return valueOrThrow(result instanceof Promise ? await result : result);
  }

  /** @internal A form or JSON, or `undefined` if there is no body. Any other type is a 415. */
  async bodyKind(): Promise<BodyKind | undefined> {
    return (await this.#typeAmong(["urlencoded", "multipart", "json"]))?.kind;
  }

  #bodyType(): BodyType {
    this.#type ??= bodyType(this.env);
    return this.#type;
  }

  #hop(): Hop | undefined {
    return trustedHop(this.env, this.context.settings.isProxy);
  }

  /** The body's type, or `undefined` if there is no body. Any other type is a 415. */
  async #typeAmong(accepted: readonly BodyKind[]): Promise<BodyType | undefined> {
    const { body } = this.context;
    if (body.isEmpty) return undefined;
    refuseUnknownCoding(this.env);
    const type = this.#bodyType();
    if (type.kind !== undefined && accepted.includes(type.kind)) return type;
    // A chunked body may yet turn out to be empty.
    if (this.env.content_length === undefined && (await body.bytes()).length === 0) return undefined;
    throw wrongType(type, accepted);
  }

  async #readForm(): Promise<Params> {
    const { body, settings } = this.context;
    const type = await this.#typeAmong(["urlencoded", "multipart"]);
    if (type?.kind === "multipart") return (await this.#multipart()).all();
    if (type === undefined) return new Params([], settings.limits);
    const bytes = await body.bytes();
    refuseJsonAsForm(bytes);
    return new Params(formFields(bytes, type.charset, settings), settings.limits);
  }

  async #multipart(): Promise<MultipartForm> {
    const { context } = this;
    const chunks = context.body.chunks(true);
    const { MultipartForm } = await import("../params/multipart/form.js");
    return new MultipartForm(chunks, this.env.content_type ?? "", context.settings, (cleanUp) =>
      context.atEnd(cleanUp),
    );
  }
}
