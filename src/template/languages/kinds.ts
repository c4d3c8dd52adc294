import { type HtmlState, regionOf } from "../html-state.js";
import { CssText, CssWords } from "./css.js";
import { ExpressionText } from "./expression.js";
import { HyperscriptText } from "./hyperscript.js";
import type { Language } from "./language.js";
import { NameOrExpressionText } from "./name.js";
import { PlainText } from "./plain.js";
import { ScriptText } from "./script.js";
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
/** The exceptions hold a name or a text. */
const ANGULAR = /^(?:data-)?ng[-:_](?!app|controller|attr-|switch-when|message$|bind-template|form|list|csp|jq)/;
/** Other pages use names such as `data-on-sale` and `data-text` for text, so for those the markup decides. */
const DATASTAR =
  /^data-(?:(?:on|attr|class|style):|(?:signals|computed)(?:$|[-:_])|on-?(?:(?:dbl)?click|change|submit|input|load|focus|blur|key|mouse|pointer|touch|scroll|inter(?:val|sect)|signal))/;
/** Of those two kinds, the ones that neither show nor load what a name refers to. */
const TAKES_A_NAME =
  /^(?:data-on|(?:data-)?ng[-:_](?:model|show|hide|if|disabled|checked|required|readonly|selected)$)/;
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
  const isJson = /json|importmap|speculationrules/i.test(type);
  // Any other type may be run later, as consent managers run text/plain.
  if (!isJson && /template|tmpl|html|handlebars|mustache|jsrender/i.test(type)) return "clientTemplate";
  return () => new ScriptText(isJson);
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
  if (attribute === "x-data") return () => new ExpressionText("jsonOrHandler");
  if (/^(?:on|[@:]|x-|v-|(?:data-)?hx-on)/.test(attribute)) return () => new ExpressionText("handler");
  if (attribute.endsWith("srcset")) return () => new SrcsetText();
  if (OTHER_URLS.test(attribute)) return urlKind(tag, attribute);
  if (ANGULAR.test(attribute) || DATASTAR.test(attribute) || /^(?:data-)?hx-vars$/.test(attribute)) {
    return TAKES_A_NAME.test(attribute) ? () => new NameOrExpressionText() : () => new ExpressionText("code");
  }
  if (/^(?:data-)?hx-(?:vals|headers|request)$/.test(attribute)) return () => new ExpressionText("jsonOrCode");
  if (/^(?:data-)?hx-trigger$/.test(attribute)) return () => new TriggerText();
  if (/^(?:_|(?:data-)?script)$/.test(attribute)) return () => new HyperscriptText();
  if (tag === "meta" && attribute === "content" && /^(?:refresh)?$/i.test(variant)) {
    return () => new RefreshText(variant !== "");
  }
  // An SVG animation can set any attribute, href included.
  if ((tag === "animate" || tag === "set") && /^(?:to|from|by|values)$/.test(attribute)) return () => new CssWords();
  const isBoolean = TRUE_OR_FALSE.test(attribute);
  return () => new PlainText(attribute, isBoolean);
}

function urlKind(tag: string, attribute: string): Kind {
  const isRun = RUNNERS.includes(tag) && !attribute.startsWith("data-");
  const use = isRun ? (tag as UrlUse) : MEDIA.includes(tag) && attribute !== "formaction" ? "media" : "link";
  const isSwitch = attribute.includes("hx-") && attribute.endsWith("-url");
  const takesAnyScheme = attribute.startsWith("data-") && /^data-(?!hx-).*(?:src|ur[il])(?:-value)?$/.test(attribute);
  return () => new UrlText(use, { isSwitch, takesAnyScheme, keepsEncoded: !STANDARD_URLS.includes(attribute) });
}
