import { readAsset } from "../response/read-asset.js";
import { type Asset, assetHandler } from "./asset-handler.js";

/**
 * A stylesheet, an image, a script for the browser or any other file that lies at `path` from the calling module, as a
 * handler that sends it with its type and an ETag. TypeScript is compiled, and what a script or a stylesheet imports is
 * bundled with it. `typed-cgi build` puts the file in place of the call, so write both arguments literally.
 *
 * @example
 * const style = asset("./style.css", import.meta.url);
 * run(router({ "GET /style.css": style }));
 */
export function asset(path: string, importMetaUrl: string): Asset {
  const { type, version, bytes } = readAsset(path, importMetaUrl);
  return assetHandler(type, version, () => Buffer.from(bytes));
}
