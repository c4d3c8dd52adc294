import {
  type CgiRequest,
  type CgiResponse,
  type FormState,
  file,
  formState,
  type Handler,
  readTemplate,
  redirect,
  respond,
  router,
  template,
} from "typed-cgi";
import * as z from "zod";
import { loginOf } from "../shared/login.js";
import { page } from "../shared/page.js";
import { DATA_DIR, settingsOf } from "../shared/settings.js";
import { Guestbook, PICTURE_EXTENSIONS } from "./store.js";

const settings = settingsOf({ DATA_DIR });
const Session = z.object({ user: z.string() });
const Login = z.object({ name: z.string().trim().normalize().min(1).max(40), password: z.string().min(8) });
const Post = z.object({
  message: z.string().trim().min(1).max(500),
  picture: z.file().max(2_000_000).mime(Object.keys(PICTURE_EXTENSIONS)).optional(),
});

const bookPage = template(readTemplate("./book.html", import.meta.url));

function open(request: CgiRequest): Guestbook {
  return new Guestbook(`${settings.read(request).DATA_DIR}/guestbook`);
}

const login = loginOf({ name: "guestbook", secrets: (request) => [open(request).sessionSecret()], schema: Session });

/** The book, with a form to write in it if there is a user, or else one to log in. */
function show(
  request: CgiRequest,
  book: Guestbook,
  form: FormState<typeof Login> | FormState<typeof Post>,
  user?: string,
): CgiResponse {
  const content = bookPage({
    ...form,
    user,
    entries: book.newest(100).map((entry) => ({
      ...entry,
      day: entry.time.slice(0, 10),
      src: request.link(`/pictures/${entry.picture?.file}`),
    })),
    links: { login: request.link("/login"), logout: request.link("/logout"), post: request.link("/entries") },
  });
  return respond(page("Guestbook", content), { status: form.issues.length > 0 ? 400 : 200 });
}

export const app: Handler = router({
  "GET /": async (request) => {
    const book = open(request);
    const session = await login.read(request);
    return show(request, book, await (session ? formState(request, Post) : formState(request, Login)), session?.user);
  },

  "POST /login": async (request) => {
    const book = open(request);
    const form = await formState(request, Login);
    if (!form.data) return show(request, book, form);
    const { name, password } = form.data;
    if (!book.logIn(name, password))
      return show(request, book, form.withError("password", "That name has another password."));
    return login.write(redirect(request.link()), { user: name });
  },

  "POST /logout": (request) => login.clear(redirect(request.link())),

  "POST /entries": async (request) => {
    const book = open(request);
    const session = await login.read(request);
    if (session === undefined) {
      const blank = await formState(request, Login, { submitted: false });
      return show(request, book, blank.withError("name", "Log in to write."));
    }
    const form = await formState(request, Post);
    if (!form.data) return show(request, book, form, session.user);
    await book.add(session.user, form.data.message, form.data.picture);
    return redirect(request.link());
  },

  "GET /pictures/:name": (request, { name }) => file(name, { root: open(request).pictures }),
});
