import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { send } from "../support/http.mjs";
import { build, writeFiles } from "../support/processes.mjs";
import { scratch } from "../support/scratch.js";
import { Site } from "../support/servers.mjs";

const root = scratch();
let site;

beforeAll(async () => {
  await build(["test/fixtures/versioned.mjs"], join(root, "cgi-bin"), "--node", process.execPath);
  writeFiles(root, { "a.txt": "A file. ".repeat(100) });
  site = await Site.open(root);
  const filters = "AddOutputFilterByType BROTLI_COMPRESS;DEFLATE text/plain";
  await site.apache(["cgid", "filter", "deflate", "brotli"], `${site.config("apache-cgi")}\n${filters}`);
});
afterAll(() => site.close());

describe.each(["gzip", "br"])("Apache's tag for %s", (coding) => {
  const ask = (path, headers = {}, options = {}) =>
    send(`${site.origin}/cgi-bin/versioned.cgi${path}`, {
      ...options,
      headers: { "Accept-Encoding": coding, ...headers },
    });

  test.each(["/note", "/small", "/file"])("gets a 304 from %s", async (path) => {
    const { etag } = (await ask(path)).headers;
    expect(etag).toMatch(new RegExp(`-${coding}"$`));
    const again = await ask(path, { "If-None-Match": etag });
    expect([again.status, again.headers.etag]).toEqual([304, etag.replace('-br"', '"')]);
  });

  test.each([
    ["3", 200],
    ["2", 412],
  ])("of version %s makes a PUT a %d", async (version, status) => {
    const response = await ask("/note", { "If-Match": `"${version}-${coding}"` }, { method: "PUT", body: "new" });
    expect(response.status).toBe(status);
  });

  test("gets no range of the uncompressed bytes", async () => {
    const { etag } = (await ask("/file")).headers;
    const { headers } = await ask("/file", { Range: "bytes=5-", "If-Range": etag });
    expect(headers["content-encoding"]).toBe(coding);
  });
});
