export { ApiError, type ApiIssue } from "./api-error.js";
export { type Client, type ClientOptions, client } from "./client.js";
