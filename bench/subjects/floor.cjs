require("node:fs").writeSync(1, "Content-Type: text/html\r\n\r\n<h1>Hello, Ada</h1>");
