export = (): typeof import("mrmime") => require("mrmime");
