export default [
  {
    reason: "disagree",
    ifYouHave: 'A blank list for `cors`, or `secure: "https"`',
    advice: "It works again.",
    programs: {
      "cors: blank headers":
        "204 | access-control-allow-methods: PUT | access-control-allow-origin: * | vary: Access-Control-Request-Method, Access-Control-Request-Headers | ",
      "cors: blank methods":
        "204 | access-control-allow-headers: x-key | access-control-allow-origin: * | vary: Access-Control-Request-Method, Access-Control-Request-Headers | ",
      "cors: blank exposeHeaders":
        "204 | access-control-allow-headers: x-key | access-control-allow-methods: PUT | access-control-allow-origin: * | vary: Access-Control-Request-Method, Access-Control-Request-Headers | ",
      "jwt: requireExpiry 'always'": "200 | lasts 3600",
    },
  },
  {
    reason: "unsafe",
    ifYouHave: '`debug: "app:*"`',
    advice: "Only `true` and its kin show stacks.",
    programs: {
      "run: debug 'app:*'":
        "content-length,content-type,x-content-type-options http://localhost/cgi-bin/script.cgi 127.0.0.1 /cgi-bin/script.cgi/a; 500, cause shown: false",
      "run: debug 2":
        "content-length,content-type,x-content-type-options http://localhost/cgi-bin/script.cgi 127.0.0.1 /cgi-bin/script.cgi/a; 500, cause shown: false",
    },
  },
  {
    reason: "wrong",
    ifYouHave: 'An option such as `"false"`, `"60"` or `["a", ""]`',
    advice: "It is read as meant.",
    programs: {
      "run: debug 'false'":
        "content-length,content-type,x-content-type-options http://localhost/cgi-bin/script.cgi 127.0.0.1 /cgi-bin/script.cgi/a; 500, cause shown: false",
      "run: an unset header":
        "content-length,content-type,x-content-type-options http://localhost/cgi-bin/script.cgi 127.0.0.1 /cgi-bin/script.cgi/a; 500, cause shown: false",
      "cors: credentials 'false'":
        "204 | access-control-allow-headers: x-key | access-control-allow-methods: PUT | access-control-allow-origin: https://friend.example | vary: Origin, Access-Control-Request-Method, Access-Control-Request-Headers | ",
      "cors: headers with a final comma":
        "204 | access-control-allow-headers: x-key | access-control-allow-methods: PUT | access-control-allow-origin: * | vary: Access-Control-Request-Method, Access-Control-Request-Headers | ",
      "jwt: expiresIn '60'": "200 | lasts 60",
      "jwt: audiences with a final comma": "200 | lasts 3600",
      "jwt: issuers with a final comma": "200 | lasts 3600",
    },
  },
  {
    reason: "unsafe",
    ifYouHave: 'A wrong option, such as `expiresIn: "1h"`, `aud` or `root: undefined`',
    advice: "It is a logged 500.",
    programs: {
      "run: limits as a number": "throws TypeError",
      "cors: origin for origins": "throws TypeError",
      "jwt: expiresIn '1h'": "500",
      "jwt: ttl for expiresIn": "500",
      "jwt: aud for audience": "500",
      "basicAuth: text": "500",
      "file: an unset root": "500",
    },
  },
  {
    reason: "unsafe",
    ifYouHave: "A `verify` that gives `-1`, or an async `origins` that gives `false`",
    advice: "It refuses.",
    programs: {
      "cors: an async refusal": "204 | vary: Origin, Access-Control-Request-Method, Access-Control-Request-Headers | ",
      "verify gives: -1":
        '401 | vary: Accept | www-authenticate: Bearer realm="api", error="invalid_token", error_description="The token is not valid." | 401 Unauthorized / The token is not valid.',
    },
  },
  {
    reason: "unsafe",
    ifYouHave: "`sameOrigin`, and a request without Origin",
    advice: "[Referer decides](auth.md#cross-site-requests).",
    programs: {
      "sameOrigin: another site's Referer": "403 | vary: Accept | 403 Forbidden / This request came from another site.",
      "sameOrigin: a program's name as Referer":
        "403 | vary: Accept | 403 Forbidden / This request came from another site.",
      "sameOrigin: a cookie under Python":
        "403 | vary: Accept | 403 Forbidden / This request does not show which site it came from.",
    },
  },
  {
    reason: "wrong",
    ifYouHave: "In a .env file: backticks, an empty list, a boolean set twice",
    advice: "They are read, but the last is refused.",
    programs: {
      ".env: TEXT=`a b`": '{"TEXT":"a b"}',
      ".env: ON=true\nON=false": "throws ConfigError",
      ".env: LIST=": '{"LIST":[]}',
    },
  },
];
