export = (): typeof import("busboy") => require("busboy");
