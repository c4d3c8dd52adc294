import { type Asset, assetHandler } from "../../routing/asset-handler.js";
import type { Loaded } from "./loaded.js";

declare const __typedCgi: Loaded;

/** The build puts a call of this in place of each call of `asset`. The bytes are not decoded until they are wanted. */
export function builtInAsset(type: string, version: string, section: string): Asset {
  return assetHandler(type, version, () => Buffer.from(__typedCgi.section(section), "base64"));
}
