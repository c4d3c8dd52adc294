#!/usr/bin/env -S node --
// Greets you by name.
import { run } from "typed-cgi";
import { greet } from "./greet.js";

run(greet);
