import { asset, type FormField, type Html, html, raw } from "typed-cgi";

const style = asset("./style.css", import.meta.url);

export function page(title: string, content: Html, language: string = "en"): Html {
  return html`<!doctype html>
    <html lang="${language}">
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>${title}</title>
    <style>${raw(style.text())}</style>
    <h1>${title}</h1>
    ${content}
    </html>`;
}

/** A control between its label and its error. */
export function row(label: string, field: FormField, control: Html = html`<input ${field.attributes}>`): Html {
  return html`<label for="${field.id}">${label}</label>
    ${control}
    ${field.error && html`<p class="error" id="${field.errorId}">${field.error}</p>`}`;
}
