#!/usr/bin/env -S node --
// What the host gives a script, and what it withholds.
import { diagnostics, run } from "typed-cgi";

run(diagnostics());
