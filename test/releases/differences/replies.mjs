export default [
  {
    reason: "disagree",
    ifYouHave: 'A blank list for `cors`, or a safety switch given as any other text, such as `secure: "https"`',
    advice: "It is no error. The switch is on.",
    programs: {
      "a cookie with secure 'https'": "200 | set-cookie: id=a%20b%3B%C3%A9; Path=/; HttpOnly; Secure; SameSite=Lax | x",
      "a cookie with httpOnly 'always'": "200 | set-cookie: id=a%20b%3B%C3%A9; Path=/; HttpOnly; SameSite=Lax | x",
    },
  },
  {
    reason: "wrong",
    ifYouHave: 'A switch or time given as text, such as `"false"` or `"60"`, or a blank in a list',
    advice: "It is read as meant.",
    programs: {
      "a cookie with secure 'false'": "200 | set-cookie: id=a%20b%3B%C3%A9; Path=/; HttpOnly; SameSite=Lax | x",
    },
  },
  {
    reason: "unsafe",
    ifYouHave: 'An option with the wrong type or name, such as `expiresIn: "1h"`, `aud`, or `root: undefined`',
    advice: "It is a 500, and the log names it.",
    programs: {
      "headers in a Map": "500",
    },
  },
  {
    reason: "disagree",
    ifYouHave: '`new Unauthorized("Macaroon")`, with a rare scheme alone',
    advice: "It is the message. Give a message after it.",
    programs: {
      "a rare scheme": "401 | vary: Accept | 401 Unauthorized / Macaroon",
      "a message for a challenge": "401 | vary: Accept | 401 Unauthorized / Bad signature",
    },
  },
];
