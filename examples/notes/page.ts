import { type Html, html } from "typed-cgi";
import { page } from "../shared/page.js";

/** The page that browser.ts fills in. */
export function notesPage(scriptUrl: string): Html {
  return page(
    "Notes",
    html`<form>
        <label for="id">Name</label>
        <input id="id" required aria-describedby="id-error">
        <p class="error" id="id-error" hidden></p>
        <label for="text">Text</label>
        <textarea id="text" rows="3" required aria-describedby="text-error"></textarea>
        <p class="error" id="text-error" hidden></p>
        <label for="token">API token</label>
        <input id="token" type="password" required autocomplete="off">
        <button>Save</button>
      </form>
      <p id="failure" class="error" role="alert" hidden></p>
      <p id="success" role="status" hidden></p>
      <div id="notes"></div>
      <template><article><strong></strong><p></p><button>Edit</button></article></template>
      <script type="module" src="${scriptUrl}"></script>`,
  );
}
