export default [
  {
    reason: "disagree",
    ifYouHave: "A month or week for `z.date().or(z.string())`",
    advice: "It is a date. Put the string first.",
    programs: {
      "date or string: a=2026-05": "{ a: 2026-05-01T00:00:00.000Z }",
      "date or string: a=2026-W19": "{ a: 2026-05-04T00:00:00.000Z }",
    },
  },
  {
    reason: "disagree",
    ifYouHave: "A blank in a lone list of numbers",
    advice: "It is dropped.",
    programs: {
      "columns, with a blank last": "{ item: [ 'pen', 'ink' ], qty: [ 1 ] }",
      "a list with catch, and a blank": "{ a: [ 2 ] }",
      "numbers: a=": "{ a: [] }",
      "numbers: a=1&a=&a=3": "{ a: [ 1, 3 ] }",
      "numbers: a[]=&a[]=2": "{ a: [ 2 ] }",
      "numbers: a=1&a=": "{ a: [ 1 ] }",
      "set: a=": "{ a: Set(0) {} }",
      "set: a=1&a=&a=3": "{ a: Set(2) { 1, 3 } }",
      "set: a[]=&a[]=2": "{ a: Set(1) { 2 } }",
      "set: a=1&a=": "{ a: Set(1) { 1 } }",
    },
  },
  {
    reason: "wrong",
    ifYouHave: "`item=pen&qty=&item=ink&qty=5`",
    advice: "It is a 400, unless the items are optional.",
    programs: {
      "columns, with a blank": "400 qty.0",
      "columns, with an unused file input": "400 a.0",
      "columns in brackets, with a blank": "400 qty.0",
    },
  },
  {
    reason: "wrong",
    ifYouHave: "A blank optional email, Rails-style rows, a month, a stray query beside a strict form",
    advice: "They are [accepted](requests.md#params).",
    programs: {
      "a blank optional object": "{}",
      "an encoded filename": "[ 'é', 'application/octet-stream', 'x' ]",
      "numbered and unnumbered items": "{ a: [ 1, 2 ] }",
      "stringbool: a=0&a=1": "{ a: true }",
      "date: a=2026-05": "{ a: 2026-05-01T00:00:00.000Z }",
      "date: a=2026-W19": "{ a: 2026-05-04T00:00:00.000Z }",
      "optional email: a=": "{}",
      "email with default: a=": "{ a: 'd@shop.example' }",
      "optional pattern: a=": "{}",
      "blank as unset: a=3": "{ a: 3 }",
      "fallback of 5: a=3": "{ a: 3 }",
      "emails: a=x@shop.example,y@shop.example": "{ a: [ 'x@shop.example', 'y@shop.example' ] }",
      "object: ": "{ a: {} }",
      "rows: a[][n]=x&a[][q]=1&a[][n]=y": "{ a: [ { n: 'x', q: 1 }, { n: 'y' } ] }",
      "a blank over defaults": "{ a: 'd@shop.example' }",
      "a strict object and a stray query": "{ a: '1' }",
    },
  },
  {
    reason: "disagree",
    ifYouHave: "A multipart part with a type and no filename",
    advice: "`get` finds it. For JSON's text, use `z.string()`.",
    programs: {
      "a JSON part for a list": "{ a: [ 'x' ] }",
      "a typed part without a filename": "'x'",
      "an empty JSON part for a file": "undefined",
    },
  },
  {
    reason: "wrong",
    ifYouHave: "A form with a union, an optional object, a disabled field or a time",
    advice: "It [keeps its values](forms.md#fields).",
    programs: {
      "form: a union":
        '[ [], \'<input type="radio" name="by" value="card" id="by-card" required>\', \'<input type="radio" name="by" value="bank" id="by-bank" required>\', \'<input name="iban" id="iban">\' ]',
      "form: a blank optional object": '[ {}, \'<input name="a.b" id="a-b">\' ]',
      "form: a row's unsent field": "[ { r: [ { name: 'pen', price: 9.5 } ] } ]",
      "form: a time with seconds": '[ [], \'<input type="time" name="a" id="a" value="10:30:15" step="1">\' ]',
      "form: a default in UTC":
        '[ { a: \'2026-05-04T11:00:00Z\' }, \'<input type="datetime-local" name="a" id="a" value="2026-05-04T11:00:00" required step="1">\' ]',
    },
  },
  {
    reason: "wrong",
    ifYouHave: "A form's files past a limit, or one bad among several",
    advice: "The form shows [the error](forms.md#files).",
    programs: {
      "form: one bad file of two": "[ [ 'a.1: y: Choose a file of at most 1 bytes.' ] ]",
      "form: an upload past the limit":
        "[ [ ': That is too much to send at once. Choose at most 9 bytes in all.', 'a: That is too much to send at once. Choose at most 9 bytes in all.' ] ]",
    },
  },
  {
    reason: "wrong",
    ifYouHave: "A test for an option's name in a 4xx",
    advice: "Look in the log.",
    programs: {
      "the page for a body past the limit": "413 Content Too Large\nThe request has more than 5 bytes of text.\n",
    },
  },
];
