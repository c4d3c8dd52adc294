import { type HtmlState, regionOf } from "../html-state.js";
import { AnimationValues, CssText } from "./css.js";
import { ExpressionText, HarmlessText } from "./expression.js";
import { HyperscriptText } from "./hyperscript.js";
import { JavaScriptText } from "./javascript.js";
import type { Language } from "./language.js";
import { PlainText } from "./plain.js";
import { TriggerText } from "./trigger.js";
import { UrlText, type UrlUse } from "./url.js";
import { RefreshText, SrcsetText } from "./url-lists.js";

/** What a region holds: a language, or HTML of its own, as `srcdoc` and `<script type="text/template">` do. */
export type Kind = (() => Language) | "document" | "clientTemplate";

const USUAL_TEXT = ["class", "id", "name", "title", "alt", "for", "type", "placeholder", "datetime", "lang"];
const CHOICES = ["radio", "checkbox", "hidden"];
const RUNNERS = ["script", "base", "embed", "object"];
const MEDIA = ["img", "image", "feimage", "source", "video", "audio", "input", "link"];
/** Here a value is always taken as plain text, however much it looks encoded. */
const STANDARD_URLS = [
  "href",
  "src",
  "action",
  "formaction",
  "xlink:href",
  "poster",
  "cite",
  "data",
  "ping",
  "background",
  "longdesc",
  "manifest",
];
const OTHER_URLS =
  /^(?:codebase|(?:xlink:|ng-|data-(?:.+-)?)?(?:href|src|ur[il])(?:-value)?|(?:data-)?(?:hx-(?:get|post|put|patch|delete|push-url|replace-url)|(?:sse|ws)-connect))$/;
/** Handlers, Alpine, Vue and htmx. Here and in the next, the exceptions hold a name or a text. */
const JAVASCRIPT = /^(?:on|[@:.#]|x-(?!ref|transition|teleport|mask$)|v-|(?:data-)?hx-on)/;
const ANGULAR = /^(?:data-)?ng[-:_](?!app|controller|attr-|switch-when|message$|bind-template|form|list|csp|jq)/;
/** Other pages use names such as `data-on-sale` and `data-text` for text, so for those the markup decides. */
const DATASTAR =
  /^data-(?:(?:on|attr|class|style):|(?:signals|computed)(?:$|[-:_])|on-?(?:(?:dbl)?click|change|submit|input|load|focus|blur|key|mouse|pointer|touch|scroll|inter(?:val|sect)|signal))/;
/** Of those two kinds, the ones that do not load what a name refers to. */
const TAKES_A_NAME =
  /^(?:data-on|data-(?:signals|computed)(?!:)|(?:data-)?ng[-:_](?:model|bind|show|hide|if|disabled|checked|required|readonly|selected)$)/;
const TRUE_OR_FALSE =
  /^(?:aria-(?:atomic|busy|checked|current|disabled|expanded|grabbed|haspopup|hidden|invalid|modal|multi\w+|pressed|readonly|required|selected)|contenteditable|draggable|spellcheck|writingsuggestions|focusable|data-.*|hx-(?:boost|history|validate))$/;

const kinds: WeakMap<HtmlState, Kind> = new WeakMap();

export function kindOf(state: HtmlState): Kind {
  return kinds.get(state) ?? (kinds.set(state, findKind(state)).get(state) as Kind);
}

function findKind(state: HtmlState): Kind {
  const region = regionOf(state);
  if (region === "attribute") return attributeKind(state);
  if (region === "style") return () => new CssText();
  const type = state.mode === "rawText" ? (state.variant ?? "") : "";
  // Any other type may be run later, as consent managers run text/plain.
  const isTemplate = /template|tmpl|html|handlebars|mustache|jsrender/i.test(type) && !/json/i.test(type);
  return isTemplate ? "clientTemplate" : () => new JavaScriptText("script");
}

function attributeKind({ tag, attribute, variant = "" }: HtmlState): Kind {
  // The usual attributes come first, since compiling the patterns below would slow a script's start.
  if (USUAL_TEXT.includes(attribute)) return () => new PlainText(attribute, false);
  if (attribute === "value") {
    const isChoice = tag === "option" || tag === "button" || CHOICES.includes(variant.toLowerCase());
    return () => new PlainText(attribute, isChoice);
  }
  if (STANDARD_URLS.includes(attribute)) return urlKind(tag, attribute);
  if (attribute === "srcdoc") return "document";
  if (attribute === "style") return () => new CssText();
  if (attribute === "x-data") return () => new ExpressionText("x-data");
  if (JAVASCRIPT.test(attribute)) return javaScriptKind(attribute);
  if (attribute.endsWith("srcset")) return () => new SrcsetText();
  if (OTHER_URLS.test(attribute)) return urlKind(tag, attribute);
  if (ANGULAR.test(attribute) || DATASTAR.test(attribute) || /^(?:data-)?hx-vars$/.test(attribute)) {
    const mayBeProse = !ANGULAR.test(attribute) && !attribute.includes(":");
    return TAKES_A_NAME.test(attribute) ? () => new HarmlessText(mayBeProse) : () => new ExpressionText("code");
  }
  if (/^(?:data-)?hx-(?:vals|headers|request)$/.test(attribute)) return () => new ExpressionText("htmx");
  if (/^(?:data-)?hx-trigger$/.test(attribute)) return () => new TriggerText();
  if (/^(?:_|(?:data-)?script)$/.test(attribute)) return () => new HyperscriptText();
  if (tag === "meta" && attribute === "content" && /^(?:refresh)?$/i.test(variant)) {
    return () => new RefreshText(variant !== "");
  }
  // An SVG animation can set any attribute, href included.
  if ((tag === "animate" || tag === "set") && /^(?:to|from|by|values)$/.test(attribute))
    return () => new AnimationValues();
  const isBoolean = TRUE_OR_FALSE.test(attribute);
  return () => new PlainText(attribute, isBoolean);
}

function javaScriptKind(attribute: string): Kind {
  const bound = /^(?:[xv]-bind:|[:.]|[xv]-(?=text|html|show|if|else-if))([^.]*)/.exec(attribute)?.[1];
  const use = /html$|^srcdoc$/.test(bound ?? "") ? "html" : STANDARD_URLS.includes(bound ?? "") ? "url" : "value";
  return () => new JavaScriptText(bound === undefined ? "handler" : use);
}

function urlKind(tag: string, attribute: string): Kind {
  const isRun = RUNNERS.includes(tag) && !attribute.startsWith("data-");
  const use = isRun ? (tag as UrlUse) : MEDIA.includes(tag) && attribute !== "formaction" ? "media" : "link";
  const isSwitch = attribute.includes("hx-") && attribute.endsWith("-url");
  const keepsEncoded = !STANDARD_URLS.includes(attribute);
  const takesAnyScheme = keepsEncoded && !attribute.includes("hx-") && !RUNNERS.includes(tag);
  return () => new UrlText(use, { isSwitch, keepsEncoded, takesAnyScheme });
}
