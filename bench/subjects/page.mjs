import { router, run, template } from "typed-cgi";
import { sameOrigin, sessions } from "typed-cgi/auth";
import * as z from "zod";

const Input = z.object({ name: z.string(), age: z.int() });
const login = sessions({
  secrets: ["a secret for the benchmark, and for nothing else"],
  schema: z.object({ name: z.string(), visits: z.int() }),
});
const page = template("<h1>Hello, {{name}}</h1><p>{{age}}</p>{{#isBack}}<p>Welcome back</p>{{/isBack}}");

run(
  sameOrigin(
    router({
      "GET /": () => page({ name: "world" }),
      "POST /profile": async (request) => {
        const session = await login.read(request);
        const { name, age } = await request.params(Input);
        const visits = (session?.visits ?? 0) + 1;
        return login.write(page({ name, age, isBack: visits > 1 }), { name, visits });
      },
    }),
  ),
);
