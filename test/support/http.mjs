import { request } from "node:http";

/** An HTTP request with the path exactly as written. An array for a body is sent chunked. */
export function open(url, { method, headers = {}, body, agent = false, signal } = {}) {
  const [, origin, path] = /^(http:\/\/[^/]+)(.*)$/.exec(url);
  return new Promise((resolve, reject) => {
    const length = body === undefined || Array.isArray(body) ? {} : { "Content-Length": Buffer.byteLength(body) };
    const options = { path, method: method ?? (body === undefined ? "GET" : "POST"), agent, signal };
    const outgoing = request(origin, { ...options, headers: { ...length, ...headers } }, resolve).on("error", reject);
    if (Array.isArray(body)) for (const chunk of body) outgoing.write(chunk);
    outgoing.end(Array.isArray(body) ? undefined : body);
  });
}

export async function send(url, options) {
  const response = await open(url, options);
  const bytes = Buffer.concat(await response.toArray());
  return {
    status: response.statusCode,
    headers: response.headers,
    bytes,
    text: String(bytes),
    json: () => JSON.parse(bytes),
  };
}
