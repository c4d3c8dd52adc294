import { type ExceptionOptions, withHeader } from "./http-exception.js";

/**
 * By the grammar of RFC 9110 §11.3, "Bad signature" is a scheme and a token too. So only these forms count as
 * a challenge.
 */
const CHALLENGES = [
  // A scheme in common use, with parameters or alone.
  /^(?:basic|bearer|concealed|digest|gnap|hoba|kerberos|mutual|negotiate|ntlm|oauth|signature|token|vapid|hawk|cookie|session|apikey|jwt)(?: +[\w-]+ *=| *(?:,(?: *[\w-]+ *(?:,|$)| *[\w-]+ +[\w-]+=)|$))/i,
  // One that carries a token.
  /^(?:Negotiate|NTLM|Kerberos) +(?![a-z]+$)[\w+/.~-]+=*$/,
  // Any scheme with a realm or a quoted parameter.
  /^[\w.-]+ +(?:[\w-]+=[^\s,]+, *)*(?:realm *=|[\w-]+ *= *")/i,
  // One word that is not spelled like prose: ApiKey, X-Token, AWS4-HMAC-SHA256.
  /^[A-Za-z][a-z]*[A-Z\d-][\w-]*$/,
];

/** The message and options of a 401 or 407. Text that is no challenge is the message, unless another is given. */
export function challengeArguments(
  header: string,
  first: string | readonly string[] | undefined,
  second: string | ExceptionOptions | undefined,
  third: ExceptionOptions | undefined,
): [message: string | undefined, options: ExceptionOptions | undefined] {
  const [message, options] = typeof second === "object" && second !== null ? [undefined, second] : [second, third];
  if (first === undefined) return [message, options];
  const isMessage = typeof first === "string" && !message && !CHALLENGES.some((form) => form.test(first.trim()));
  return isMessage ? [first, options] : [message, withHeader(options, header, first)];
}
