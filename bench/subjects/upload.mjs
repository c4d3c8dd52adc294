import { run } from "typed-cgi";

run(
  async (request) => {
    await (await request.form()).file("file").saveTo(request.env.get("TARGET"));
    return "saved";
  },
  { limits: { upload: Infinity } },
);
