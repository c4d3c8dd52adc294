/** Why a program or an app is stopped when its request is over. The exchange does not log it. */
export function requestEnded(): DOMException {
  return new DOMException("The request has ended.", "AbortError");
}
