/** The options of `openapi`. */
export interface OpenApiOptions {
  title: string;
  /** The version of your API. */
  version: string;
  description?: string;
  /** The URL of the app. Unless given, the path by which the client reached the script. */
  server?: string;
}
