import type { Installed } from "./installed.js";
import type { TracedPackage } from "./trace.js";

/**
 * Gives each package a place in a tree of plain folders, in which Node finds what it found here. The installed tree
 * may be made of symbolic links, as pnpm's is, and those do not survive an upload.
 *
 * @param first The packages that the script names, which get the top level if they can.
 */
export function layOut(traced: ReadonlyMap<string, TracedPackage>, first: Installed[]): Map<string, TracedPackage> {
  const places = new Map<string, TracedPackage>();
  const top = (name: string): string => `node_modules/${name}`;
  for (const [index, { name, root }] of first.entries()) {
    const target = traced.get(root);
    if (target) places.set(places.has(top(name)) ? `${index}/${top(name)}` : top(name), target);
  }
  // This visits the places that it adds, too.
  for (const [place, { needs }] of places) {
    for (const [name, root] of needs) {
      const visible = nearest(places, place, top(name));
      if (visible?.root !== root)
        places.set(visible ? `${place}/${top(name)}` : top(name), traced.get(root) as TracedPackage);
    }
  }
  return places;
}

function nearest(places: Map<string, TracedPackage>, from: string, path: string): TracedPackage | undefined {
  if (from === "") return places.get(path);
  return places.get(`${from}/${path}`) ?? nearest(places, from.slice(0, Math.max(from.lastIndexOf("/"), 0)), path);
}
