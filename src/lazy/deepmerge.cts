export = (): typeof import("@fastify/deepmerge") => require("@fastify/deepmerge");
