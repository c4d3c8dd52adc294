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
    programs: { "columns, with a blank": "400 qty.0" },
  },
  {
    reason: "wrong",
    ifYouHave:
      "Code that expects a 400 for a blank optional email, Rails-style rows, a month, or a stray query beside a strict form",
    advice: "They are [read](requests.md#params).",
    programs: {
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
];
