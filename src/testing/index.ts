export type { TaskResult } from "../transport/process/stand-in.js";
export type { Fixture } from "./fixture.js";
export { invoke } from "./invoke.js";
export { invokeFetch } from "./invoke-fetch.js";
export type { Result } from "./result.js";
export { type Visit, type Visitor, visitor } from "./visitor.js";
