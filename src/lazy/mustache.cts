export = (): typeof import("mustache") => require("mustache");
