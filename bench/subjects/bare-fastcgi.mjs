// The limit for Node's sockets: it reads no variable, and sends typed-cgi's bytes when the input ends.
import { createServer } from "node:net";

const [BEGIN, END, STDIN, STDOUT] = [1, 3, 5, 6];
const record = (type, content) =>
  Buffer.concat([Buffer.from([1, type, 0, 1, 0, content.length, 0, 0]), Buffer.from(content)]);
const HEAD = "Status: 200 OK\r\nContent-Type: text/html; charset=utf-8\r\nX-Content-Type-Options: nosniff";
const ANSWER = Buffer.concat([
  record(STDOUT, `${HEAD}\r\nContent-Length: 28\r\n\r\n<h1>Hello, Ada</h1><p>36</p>`),
  record(STDOUT, ""),
  record(END, Buffer.alloc(8)),
]);

createServer((socket) => {
  let [unread, keeps] = [undefined, false];
  socket.on("error", () => {});
  socket.on("data", (chunk) => {
    const bytes = unread ? Buffer.concat([unread, chunk]) : chunk;
    const sizeAt = (at) => 8 + bytes.readUInt16BE(at + 4) + bytes[at + 6];
    let at = 0;
    for (; at + 8 <= bytes.length && at + sizeAt(at) <= bytes.length; at += sizeAt(at)) {
      if (bytes[at + 1] === BEGIN) keeps = bytes[at + 10] === 1;
      if (bytes[at + 1] !== STDIN || sizeAt(at) > 8) continue;
      socket.write(ANSWER);
      if (!keeps) socket.destroy();
    }
    unread = at < bytes.length ? bytes.subarray(at) : undefined;
  });
}).listen(process.argv[2]);
