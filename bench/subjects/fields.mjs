import { run } from "typed-cgi";

run(async (request) => String([...(await request.form())].length));
