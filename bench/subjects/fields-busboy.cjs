const fields = [];
const form = require("busboy")({ headers: { "content-type": process.env.CONTENT_TYPE } });
form.on("field", (name, value) => fields.push([name, value]));
form.on("close", () => require("node:fs").writeSync(1, `Content-Type: text/plain\r\n\r\n${fields.length}`));
process.stdin.pipe(form);
