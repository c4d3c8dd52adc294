import {
  type CgiRequest,
  type CgiResponse,
  file,
  type Handler,
  type Issue,
  readTemplate,
  redirect,
  respond,
  router,
  template,
} from "typed-cgi";
import { type Sessions, sessions } from "typed-cgi/auth";
import * as z from "zod";
import { type Entry, Guestbook, PICTURE_EXTENSIONS } from "./store.js";

const Session = z.object({ user: z.string() });
const Login = z.object({
  name: z.string().trim().normalize().min(1, "Give a name.").max(40, "Keep it to 40 characters."),
  password: z.string().min(8, "Use at least 8 characters."),
});
const Post = z.object({
  message: z.string().trim().min(1, "Write something.").max(500, "Keep it to 500 characters."),
  picture: z
    .file()
    .max(2_000_000, "Keep it under 2 MB.")
    .mime(Object.keys(PICTURE_EXTENSIONS), "Choose a PNG, JPEG, GIF or WebP picture.")
    .optional(),
});

interface Page {
  user: string | undefined;
  entries: (Entry & { day: string; src: string })[];
  links: Record<"login" | "logout" | "post", string>;
  values: Record<string, string | undefined>;
  errors: Record<string, string>;
}

const page = template<Page>(readTemplate("./page.html", import.meta.url));

function open(request: CgiRequest): { book: Guestbook; login: Sessions<typeof Session> } {
  const folder = request.env.get("DATA_DIR");
  if (!folder) throw new Error("Set DATA_DIR to a folder that the script may write to.");
  const book = new Guestbook(`${folder}/guestbook`);
  return { book, login: sessions({ name: "guestbook", secrets: [book.sessionSecret()], schema: Session }) };
}

async function show(request: CgiRequest, values: Page["values"] = {}, issues: Issue[] = []): Promise<CgiResponse> {
  const { book, login } = open(request);
  const content = page({
    user: (await login.read(request))?.user,
    entries: book.newest(100).map((entry) => ({
      ...entry,
      day: entry.time.slice(0, 10),
      src: request.link(`/pictures/${entry.picture?.file}`),
    })),
    links: { login: request.link("/login"), logout: request.link("/logout"), post: request.link("/entries") },
    values,
    errors: Object.fromEntries(issues.map(({ path, message }) => [path, message])),
  });
  return respond(content, { status: issues.length > 0 ? 400 : 200 });
}

export const app: Handler = router({
  "GET /": (request) => show(request),

  "POST /login": async (request) => {
    const { book, login } = open(request);
    const form = await request.form();
    const { data, issues } = form.safeParse(Login);
    if (data && book.logIn(data.name, data.password)) return login.write(redirect(request.link()), { user: data.name });
    const taken = { path: "password", message: "That name has another password." };
    return show(request, { name: form.get("name") }, issues ?? [taken]);
  },

  "POST /logout": (request) => open(request).login.clear(redirect(request.link())),

  "POST /entries": async (request) => {
    const { book, login } = open(request);
    const session = await login.read(request);
    if (session === undefined) return show(request, {}, [{ path: "name", message: "Log in to write." }]);
    const form = await request.form();
    const { data, issues } = form.safeParse(Post);
    if (data === undefined) return show(request, { message: form.get("message") }, issues);
    await book.add(session.user, data.message, data.picture);
    return redirect(request.link());
  },

  "GET /pictures/:name": (request, { name }) => file(name, { root: open(request).book.pictures }),
});
