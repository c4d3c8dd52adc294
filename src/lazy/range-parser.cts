export = (): typeof import("range-parser") => require("range-parser");
