// One route, written in three ways.
import { endpoint, json } from "typed-cgi";
import * as z from "zod";

const Id = z.object({ id: z.int() });
const Filter = z.object({ notify: z.boolean().default(false) });
const Change = z.object({ name: z.string().min(1), tags: z.array(z.string()) });
const Item = z.object({ id: z.int(), name: z.string(), tags: z.array(z.string()), notify: z.boolean(), at: z.date() });
const saved = (id, { notify }, { name, tags }) => ({ id, name, tags, notify, at: new Date(0) });

export const declared = () =>
  endpoint({ path: Id, query: Filter, body: Change, reply: Item }, (_request, { path, query, body }) =>
    saved(path.id, query, body),
  );

const read = async (request, id) =>
  saved(Id.parse({ id: Number(id) }).id, request.query.parse(Filter), await request.json(Change));
export const checked =
  () =>
  async (request, { id }) =>
    json(Item.parse(await read(request, id)));
export const unchecked =
  () =>
  async (request, { id }) =>
    json(await read(request, id));
