export = (): typeof import("cookie") => require("cookie");
