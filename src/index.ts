export { type Config, type ConfigOptions, config } from "./config/config.js";
export { endpoint } from "./endpoint/endpoint.js";
export { type Guard, guard, type SecurityScheme } from "./endpoint/guard.js";
export type { OpenApiOptions } from "./endpoint/openapi/options.js";
export { openapi } from "./endpoint/openapi.js";
export type { Endpoint, EndpointSpec } from "./endpoint/spec.js";
export { CgiEnv, type EnvMap } from "./env/cgi-env.js";
export type { Options, StatusPage } from "./exchange/options.js";
export type { FormChoice, FormField } from "./form/field.js";
export type { FieldName } from "./form/field-name.js";
export { type FormOptions, type FormState, formState } from "./form/form-state.js";
export type { FormMessages } from "./form/messages.js";
export { parseCookies } from "./params/cookies.js";
export type { Limits } from "./params/limits.js";
export type { Params } from "./params/params.js";
export { parseMultipart } from "./params/parse-multipart.js";
export type { Parsed, ParseResult, Schema } from "./params/schema/types.js";
export type { FormPart, Upload } from "./params/upload.js";
export { parseUrlEncoded } from "./params/urlencoded.js";
export { type CommandOptions, command } from "./programs/command.js";
export type { CommandOutput } from "./programs/command-output.js";
export { CommandError } from "./programs/command-run.js";
export { type DelegateOptions, delegate } from "./programs/delegate.js";
export { fromNode, type NodeOptions } from "./programs/from-node.js";
export type { CgiRequest, Handler } from "./request/request.js";
export { toResponse } from "./request/to-response.js";
export { type CachePolicy, cacheControl } from "./response/cache-control.js";
export type { StatusPageData } from "./response/error-response.js";
export { events, type ServerEvent } from "./response/events.js";
export { type FileOptions, file } from "./response/file.js";
export {
  type CgiResponse,
  json,
  localRedirect,
  type Reply,
  type ResponseOptions,
  redirect,
  respond,
} from "./response/response.js";
export type { CookieAttributes } from "./response/set-cookie.js";
export { type TemplateOptions, template } from "./response/template.js";
export { asset } from "./routing/asset.js";
export type { Asset } from "./routing/asset-handler.js";
export { compress } from "./routing/compress.js";
export { type CorsOptions, cors } from "./routing/cors.js";
export { diagnostics } from "./routing/diagnostics.js";
export { type FetchOptions, fromFetch } from "./routing/from-fetch.js";
export { appLinks, linkTo } from "./routing/links.js";
export { type Middleware, middleware, type Wrappable } from "./routing/middleware.js";
export { negotiate, negotiateLanguage } from "./routing/negotiation.js";
export { checkPreconditions, type Version } from "./routing/preconditions.js";
export type { RouteRequest, Router } from "./routing/route-types.js";
export { type RouteHandler, type RouterOptions, router } from "./routing/router.js";
export type { SandboxRules } from "./sandbox/rules.js";
export { sandbox } from "./sandbox/sandbox.js";
export * from "./status/client-errors.js";
export {
  ClientError,
  type ExceptionOptions,
  HttpException,
  Redirection,
  ServerError,
} from "./status/http-exception.js";
export * from "./status/non-errors.js";
export * from "./status/server-errors.js";
export { type Issue, ValidationError } from "./status/validation-error.js";
export { html, raw } from "./template/html.js";
export { code, type Marked, url } from "./template/marked.js";
export type { Html } from "./template/markup.js";
export { readTemplate } from "./template/read-template.js";
export { run } from "./transport/run.js";
export type { TaskContext, TaskOptions } from "./transport/task/definition.js";
export { type Task, task } from "./transport/task/task.js";
