import fastcgi from "node-fastcgi";
import * as z from "zod";

const Input = z.object({ name: z.string(), age: z.coerce.number().int() });
const escapeHtml = (text) => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

fastcgi
  .createServer((request, response) => {
    const { data } = Input.safeParse(Object.fromEntries(new URLSearchParams(request.url.split("?")[1])));
    response.writeHead(data ? 200 : 400, { "Content-Type": "text/html; charset=utf-8" });
    response.end(data && `<h1>Hello, ${escapeHtml(data.name)}</h1><p>${data.age}</p>`);
  })
  .listen(process.argv[2]);
