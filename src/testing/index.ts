export type { Fixture } from "./fixture.js";
export { invoke } from "./invoke.js";
export type { Result } from "./result.js";
