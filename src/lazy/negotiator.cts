export = (): typeof import("negotiator") => require("negotiator");
