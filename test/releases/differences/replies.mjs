export default [
  {
    reason: "wrong",
    ifYouHave: "`events` that fail at once, or are bytes",
    advice: "They are errors.",
    programs: {
      "events that fail at once": "403 | vary: Accept | 403 Forbidden",
      "events of bytes":
        "200 | cache-control: no-store | content-type: text/event-stream | x-accel-buffering: no | : / data: one",
    },
  },
  {
    reason: "wrong",
    ifYouHave: "A Fetch or Node app's header beyond ASCII",
    advice: "Each character is one byte, as in Fetch.",
    programs: {
      "a Fetch app's header in Latin-1": "café",
      "a Fetch app's header in UTF-8": "cafÃ©",
    },
  },
  {
    reason: "disagree",
    ifYouHave: 'A blank list for `cors`, or `secure: "https"`',
    advice: "It works again.",
    programs: {
      "a cookie with secure 'https'": "200 | set-cookie: id=a%20b%3B%C3%A9; Path=/; HttpOnly; Secure; SameSite=Lax | x",
      "a cookie with httpOnly 'always'": "200 | set-cookie: id=a%20b%3B%C3%A9; Path=/; HttpOnly; SameSite=Lax | x",
    },
  },
  {
    reason: "wrong",
    ifYouHave: 'An option such as `"false"`, `"60"` or `["a", ""]`',
    advice: "It is read as meant.",
    programs: {
      "a cookie with secure 'false'": "200 | set-cookie: id=a%20b%3B%C3%A9; Path=/; HttpOnly; SameSite=Lax | x",
    },
  },
  {
    reason: "unsafe",
    ifYouHave: 'A wrong option, such as `expiresIn: "1h"`, `aud` or `root: undefined`',
    advice: "It is a logged 500.",
    programs: {
      "headers in a Map": "500",
    },
  },
  {
    reason: "disagree",
    ifYouHave: 'A rare scheme alone: `new Unauthorized("Macaroon")`',
    advice: "It is the message, unless one follows.",
    programs: {
      "a rare scheme": "401 | vary: Accept | 401 Unauthorized / Macaroon",
      "a message for a challenge": "401 | vary: Accept | 401 Unauthorized / Bad signature",
    },
  },
];
