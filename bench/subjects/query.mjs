import { html, run } from "typed-cgi";

run((request) => html`<h1>Hello, ${request.query.get("name")}</h1>`);
