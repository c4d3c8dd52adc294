import loadNegotiator from "../lazy/negotiator.cjs";
import { anyResponseHeaders } from "../request/reply-headers.js";
import type { CgiRequest } from "../request/request.js";
import { typeOfExtension } from "../response/media-types.js";
import { NotAcceptable } from "../status/client-errors.js";

/**
 * Picks the offer that the client prefers: by a path suffix such as `.json`, or else by Accept, which then goes in
 * Vary. An offer is a media type or an extension. If none will do, it throws a 406.
 *
 * @example
 * if (negotiate(request, ["html", "json"]) === "json") return json(items);
 */
export function negotiate<const Offer extends string>(request: CgiRequest, offers: readonly Offer[]): Offer {
  const types = offers.map((offer) => {
    const type = offer.includes("/") ? offer : typeOfExtension(offer);
    if (type === undefined) throw new TypeError(`"${offer}" is neither a media type nor a known extension.`);
    return type;
  });
  const refusal = (): Error => new NotAcceptable(`This is available only as ${types.join(" or ")}.`);
  for (const suffix of pathSuffixes(request)) {
    const index = types.findIndex((type) => type === typeOfExtension(suffix) || type.split(/[/;]/)[1] === suffix);
    if (index >= 0) return offers[index] as Offer;
  }
  // A suffix that the router took off is a demand. Any other may be part of a name.
  if (request.context.route?.suffixes.some((suffix) => suffix.length > 2 && typeOfExtension(suffix))) throw refusal();

  anyResponseHeaders(request).vary("Accept");
  // negotiator would match "application/json; charset=utf-8" only to an offer with that parameter.
  const accept = request.env.accept?.replace(/;\s*charset="?utf-?8"?/gi, "");
  const bare = types.map((type) => type.replace(/; ?charset=.*/i, ""));
  const choice = new (loadNegotiator())({ headers: { accept } }).mediaType(bare);
  if (choice === undefined) throw refusal();
  return offers[bare.indexOf(choice)] as Offer;
}

/**
 * Picks the language that the client prefers: by a path suffix such as `.fr`, or else by Accept-Language, which then
 * goes in Vary. If none will do, it gives `fallback`, or without one throws a 406.
 *
 * @example
 * const language = negotiateLanguage(request, ["en", "fr"], { fallback: "en" });
 */
export function negotiateLanguage<const Language extends string>(
  request: CgiRequest,
  languages: readonly Language[],
  { fallback }: { fallback?: Language } = {},
): Language {
  const suffixes = pathSuffixes(request);
  const named = languages.find((language) => suffixes.includes(language.toLowerCase()));
  if (named !== undefined) return named;
  anyResponseHeaders(request).vary("Accept-Language");
  const negotiator = new (loadNegotiator())({ headers: { "accept-language": request.env.accept_language } });
  const choice = (negotiator.language([...languages]) as Language | undefined) ?? fallback;
  if (choice === undefined) throw new NotAcceptable(`This is available only in ${languages.join(" or ")}.`);
  return choice;
}

/** The last two endings of the last segment, last first: `html`, `fr` for `/page.fr.html`. */
function pathSuffixes({ path }: CgiRequest): string[] {
  return path.slice(path.lastIndexOf("/")).toLowerCase().split(".").slice(1).slice(-2).reverse();
}
