export default [
  {
    reason: "disagree",
    ifYouHave: "A month or week for a union of `z.date()` and `z.string()`",
    advice: "It is a date. Put the string first.",
    programs: {
      "date or string: a=2026-05": "{ a: 2026-05-01T00:00:00.000Z }",
      "date or string: a=2026-W19": "{ a: 2026-05-04T00:00:00.000Z }",
    },
  },
  {
    reason: "disagree",
    ifYouHave: "A blank in a list of numbers",
    advice: "It is dropped, unless that would shift a row.",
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
    ifYouHave: "Lists side by side, as in `item=pen&qty=&item=ink&qty=5`",
    advice: "A blank that would shift a row is a 400. Make the items optional to keep it in its place.",
    programs: {
      "columns, with a blank": "400 qty.0",
      "columns, with an unused file input": "400 a.0",
      "columns in brackets, with a blank": "400 qty.0",
    },
  },
  {
    reason: "wrong",
    ifYouHave:
      "Code that expects a 400 for a blank optional email, Rails-style rows, a month, or a stray query beside a strict form",
    advice: "They are [read](requests.md#params).",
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
    advice: "`get` finds it too. JSON is parsed for a list or an object, so use `z.string()` for its text.",
    programs: {
      "a JSON part for a list": "{ a: [ 'x' ] }",
      "a typed part without a filename": "'x'",
      "an empty JSON part for a file": "undefined",
    },
  },
  {
    reason: "wrong",
    ifYouHave: "A form with a union, an optional object, a row's disabled field, or a time with seconds or a zone",
    advice: "It [can be sent](forms.md#fields), and keeps its values.",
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
    ifYouHave: "A form with files",
    advice:
      "Past a limit, `formState` gives the form with [an error](forms.md#files), not a 413. One bad file of several is named.",
    programs: {
      "form: one bad file of two": "[ [ 'a.1: y: Choose a file of at most 1 bytes.' ] ]",
      "form: an upload past the limit":
        "[ [ ': That is too much to send at once. Choose at most 9 bytes in all.', 'a: That is too much to send at once. Choose at most 9 bytes in all.' ] ]",
    },
  },
  {
    reason: "wrong",
    ifYouHave: "A test that looks for an option's name in a 4xx's page",
    advice: "It is in the log.",
    programs: {
      "the page for a body past the limit": "413 Content Too Large\nThe request has more than 5 bytes of text.\n",
    },
  },
];
