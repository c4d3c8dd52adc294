export default [
  {
    reason: "wrong",
    ifYouHave: "An ETag that mod_deflate has marked",
    advice: "It matches.",
    programs: {
      "a write with a tag that Apache has marked": "200 | current",
    },
  },
  {
    reason: "disagree",
    ifYouHave: "`suffixes`, and a `*` route",
    advice: "It keeps the suffix, without `trimWildcards`.",
    programs: {
      "with suffixes: GET /files/a.json": '200 | GET /files/*name {"name":"a.json"}',
      "with suffixes: GET /users/ada/posts/3.json":
        '200 | GET /posts/:post {"user":"ada","*":"posts/3.json","post":"3"}',
    },
  },
  {
    reason: "disagree",
    ifYouHave: "`FallbackResource`",
    advice: "`request.path` has the path. To answer all, route `/*`.",
    programs: {
      "under FallbackResource": "200 | /items/7 http://localhost/shop/items/7 /shop/a%20b?q=x%20y&n=1&n=2",
    },
  },
  {
    reason: "disagree",
    ifYouHave: "An `ErrorDocument` that should answer 200",
    advice: "Write `respond(page, { status: 200 })`.",
    programs: {
      "as an ErrorDocument": "404 | Lost?",
    },
  },
];
