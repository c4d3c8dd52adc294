// Popular server-side packages: each one's version, its import, one real call, and what that gives.

/** A server on loopback, for the clients. It gives its port. */
const LISTEN = `const listen = (server) => new Promise((done) => server.listen(0, "127.0.0.1", () => done(server.address().port)));`;
const HTTP = `import { createServer } from "node:http"; ${LISTEN}
  const port = await listen(createServer((request, response) => response.setHeader("Content-Type", "application/json").end(JSON.stringify({ id: request.url }))));`;
/** Answers whatever it is sent, or greets, with these bytes. */
const tcp = (handler) =>
  `import { createServer } from "node:net"; ${LISTEN} const port = await listen(createServer(${handler}));`;
const POSTGRES = tcp(`(socket) => socket.once("data", () => socket.end("E\\0\\0\\0\\x13SFATAL\\0Mhello\\0\\0"))`);

export const POPULAR = {
  "@aws-sdk/client-s3": [
    "3.1194.0",
    `import { GetObjectCommand, S3Client } from "@aws-sdk/client-s3"; ${HTTP}
    const client = new S3Client({ region: "eu-west-1", endpoint: "http://127.0.0.1:" + port, forcePathStyle: true, credentials: { accessKeyId: "a", secretAccessKey: "b" } });`,
    `JSON.parse(await (await client.send(new GetObjectCommand({ Bucket: "b", Key: "k" }))).Body.transformToString()).id.split("?")[0]`,
    "/b/k",
  ],
  ajv: [
    "8.20.0",
    'import Ajv from "ajv";',
    '[1, "a"].map((value) => new Ajv().validate({ type: "integer" }, value))',
    [true, false],
  ],
  archiver: [
    "8.0.0",
    'import { ZipArchive } from "archiver"; import { buffer } from "node:stream/consumers"; const zip = new ZipArchive();',
    '(zip.append("a", { name: "a.txt" }).finalize(), (await buffer(zip)).toString("latin1", 0, 2))',
    "PK",
  ],
  axios: [
    "1.22.0",
    `import axios from "axios"; ${HTTP}`,
    '(await axios.get("http://127.0.0.1:" + port + "/a")).data',
    { id: "/a" },
  ],
  cheerio: ["1.2.0", 'import { load } from "cheerio";', 'load("<p>a<p>b")("p").last().text()', "b"],
  "csv-parse": ["7.0.3", 'import { parse } from "csv-parse/sync";', `parse('a,"b,c"')`, [["a", "b,c"]]],
  "date-fns": [
    "4.4.0",
    'import { format } from "date-fns"; import { de } from "date-fns/locale";',
    'format(new Date(2020, 2, 3), "MMMM", { locale: de })',
    "März",
  ],
  ejs: ["7.0.2", 'import ejs from "ejs";', 'ejs.render("<%= a %>", { a: "<" })', "&lt;"],
  exceljs: [
    "4.4.0",
    'import Excel from "exceljs"; const book = new Excel.Workbook(); book.addWorksheet("s").addRow([42]);',
    '(await new Excel.Workbook().xlsx.load(await book.xlsx.writeBuffer())).getWorksheet("s").getCell("A1").value',
    42,
  ],
  graphql: [
    "16.15.0",
    'import { buildSchema, graphql } from "graphql";',
    'await graphql({ schema: buildSchema("type Query { a: Int }"), source: "{ a }", rootValue: { a: 1 } })',
    { data: { a: 1 } },
  ],
  handlebars: ["4.7.10", 'import Handlebars from "handlebars";', 'Handlebars.compile("{{a}}")({ a: "<" })', "&lt;"],
  "iconv-lite": [
    "0.7.3",
    'import iconv from "iconv-lite";',
    'iconv.decode(Buffer.from([0x82, 0xa0]), "shift_jis")',
    "あ",
  ],
  ioredis: [
    "6.2.0",
    `import Redis from "ioredis"; ${tcp(`(socket) => socket.on("data", (data) => socket.write("+PONG\\r\\n".repeat(String(data).match(/^\\*/gm).length)))`)}`,
    'await new Redis({ host: "127.0.0.1", port, protocol: 2, enableReadyCheck: false }).ping()',
    "PONG",
  ],
  jimp: [
    "1.6.1",
    'import { Jimp, loadFont, measureText } from "jimp"; import { SANS_8_BLACK } from "jimp/fonts";',
    '[(await Jimp.read(await new Jimp({ width: 4, height: 2 }).getBuffer("image/png"))).width, measureText(await loadFont(SANS_8_BLACK), "a") > 0]',
    [4, true],
  ],
  "js-yaml": ["5.6.0", 'import { load } from "js-yaml";', 'load("a: [1]")', { a: [1] }],
  jsdom: [
    "29.1.1",
    'import { JSDOM } from "jsdom"; const { window } = new JSDOM("<style>p { color: red }</style><p>a");',
    'window.getComputedStyle(window.document.querySelector("p")).color',
    "rgb(255, 0, 0)",
  ],
  "jsonc-parser": ["3.3.1", 'import { parse } from "jsonc-parser";', 'parse("[1, /* b */ 2]")', [1, 2]],
  jsonwebtoken: ["9.0.3", 'import jwt from "jsonwebtoken";', 'jwt.verify(jwt.sign({ a: 1 }, "k"), "k").a', 1],
  knex: [
    "3.3.0",
    `import knex from "knex"; ${POSTGRES}`,
    'await knex({ client: "pg", connection: { host: "127.0.0.1", port, user: "u" }, log: { warn() {} } })("t").select().catch((error) => error.message)',
    "hello",
  ],
  liquidjs: [
    "10.31.0",
    'import { Liquid } from "liquidjs";',
    'await new Liquid().parseAndRender("{{ a | upcase }}", { a: "b" })',
    "B",
  ],
  lodash: [
    "4.18.1",
    'import _ from "lodash";',
    '[_.chunk([1, 2, 3], 2), _.template("<%= a %>")({ a: 1 })]',
    [[[1, 2], [3]], "1"],
  ],
  luxon: ["3.7.2", 'import { DateTime } from "luxon";', 'DateTime.fromMillis(0, { zone: "Asia/Tokyo" }).hour', 9],
  "markdown-it": [
    "15.0.3",
    'import markdown from "markdown-it";',
    'markdown().renderInline("*a* &copy;")',
    "<em>a</em> ©",
  ],
  marked: ["18.4.2", 'import { marked } from "marked";', 'marked.parseInline("*a*")', "<em>a</em>"],
  mysql2: [
    "3.27.0",
    `import { createConnection } from "mysql2/promise"; ${tcp(`(socket) => socket.write(Buffer.from("\\x08\\0\\0\\0\\xff\\x10\\x04hello", "latin1"))`)}`,
    'await createConnection({ host: "127.0.0.1", port }).catch((error) => [error.code, error.message])',
    ["ER_CON_COUNT_ERROR", "hello"],
  ],
  nunjucks: ["3.2.4", 'import nunjucks from "nunjucks";', 'nunjucks.renderString("{{ a | upper }}", { a: "b" })', "B"],
  "pdf-lib": [
    "1.17.1",
    'import { PDFDocument } from "pdf-lib"; const pdf = await PDFDocument.create(); pdf.addPage().drawText("a");',
    "(await PDFDocument.load(await pdf.save())).getPageCount()",
    1,
  ],
  pg: [
    "8.23.1",
    `import pg from "pg"; ${POSTGRES}`,
    'await new pg.Client({ host: "127.0.0.1", port, user: "u" }).connect().catch((error) => [error.severity, error.message])',
    ["FATAL", "hello"],
  ],
  pug: ["3.0.4", 'import pug from "pug";', 'pug.render("p= a", { a: "<" })', "<p>&lt;</p>"],
  qrcode: ["1.5.4", 'import QRCode from "qrcode";', '(await QRCode.toBuffer("a")).toString("latin1", 1, 4)', "PNG"],
  qs: ["6.17.2", 'import qs from "qs";', 'qs.parse("a[b]=1")', { a: { b: "1" } }],
  "react-dom": [
    "19.3.1",
    'import { createElement } from "react"; import { renderToString } from "react-dom/server";',
    'renderToString(createElement("p", null, "<"))',
    "<p>&lt;</p>",
  ],
  "sanitize-html": [
    "2.17.5",
    'import sanitize from "sanitize-html";',
    'sanitize("<b onclick=a>b</b><script>c</script>")',
    "<b>b</b>",
  ],
  sequelize: [
    "6.37.8",
    `import { Sequelize } from "sequelize"; ${POSTGRES}`,
    'await new Sequelize("postgres://u@127.0.0.1:" + port + "/d").authenticate().catch((error) => error.message)',
    "hello",
  ],
  shiki: [
    "4.6.1",
    'import { codeToHtml } from "shiki";',
    '/color:#\\w+">let</.test(await codeToHtml("let a", { lang: "js", theme: "nord" }))',
    true,
  ],
  "sql.js": [
    "1.17.0",
    'import start from "sql.js";',
    'new (await start()).Database().exec("select 6 * 7")[0].values',
    [[42]],
  ],
  stripe: [
    "23.4.0",
    `import Stripe from "stripe"; ${HTTP}`,
    '(await new Stripe("key", { host: "127.0.0.1", port, protocol: "http" }).customers.retrieve("c")).id',
    "/v1/customers/c",
  ],
  undici: [
    "7.30.5",
    `import { request } from "undici"; ${HTTP}`,
    'await (await request("http://127.0.0.1:" + port + "/a")).body.json()',
    { id: "/a" },
  ],
  uuid: [
    "14.0.3",
    'import { v5 } from "uuid";',
    'v5("www.example.com", v5.DNS)',
    "2ed6657d-e927-568b-95e1-2665a8aea6a2",
  ],
  xml2js: [
    "0.6.2",
    'import { parseStringPromise } from "xml2js";',
    'await parseStringPromise("<a><b>1</b></a>")',
    { a: { b: ["1"] } },
  ],
};
