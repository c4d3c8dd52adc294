import { challengeArguments } from "./challenge.js";
import { ClientError, type ExceptionOptions, type RetryOptions, withHeader, withRetryAfter } from "./http-exception.js";

/** 400 Bad Request. */
export class BadRequest extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(400, message, options);
  }
}

/** 401 Unauthorized. `challenge` is the WWW-Authenticate header, such as `Bearer realm="api"`. Other text is the message. */
export class Unauthorized extends ClientError {
  constructor(message?: string, options?: ExceptionOptions);
  constructor(challenge: string | readonly string[], message?: string, options?: ExceptionOptions);
  constructor(first?: string | readonly string[], second?: string | ExceptionOptions, third?: ExceptionOptions) {
    super(401, ...challengeArguments("WWW-Authenticate", first, second, third));
  }
}

/** 402 Payment Required. */
export class PaymentRequired extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(402, message, options);
  }
}

/** 403 Forbidden. */
export class Forbidden extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(403, message, options);
  }
}

/** 404 Not Found. */
export class NotFound extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(404, message, options);
  }
}

/** 405 Method Not Allowed. `allow` lists the methods that the resource has. */
export class MethodNotAllowed extends ClientError {
  constructor(allow: readonly string[], message?: string, options?: ExceptionOptions) {
    super(405, message, withHeader(options, "Allow", allow.join(", ")));
  }
}

/** 406 Not Acceptable. */
export class NotAcceptable extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(406, message, options);
  }
}

/** 407 Proxy Authentication Required. `challenge` is the Proxy-Authenticate header. Other text is the message. */
export class ProxyAuthenticationRequired extends ClientError {
  constructor(message?: string, options?: ExceptionOptions);
  constructor(challenge: string | readonly string[], message?: string, options?: ExceptionOptions);
  constructor(first?: string | readonly string[], second?: string | ExceptionOptions, third?: ExceptionOptions) {
    super(407, ...challengeArguments("Proxy-Authenticate", first, second, third));
  }
}

/** 408 Request Timeout. */
export class RequestTimeout extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(408, message, options);
  }
}

/** 409 Conflict. */
export class Conflict extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(409, message, options);
  }
}

/** 410 Gone. */
export class Gone extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(410, message, options);
  }
}

/** 411 Length Required. */
export class LengthRequired extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(411, message, options);
  }
}

/** 412 Precondition Failed. */
export class PreconditionFailed extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(412, message, options);
  }
}

/** 413 Content Too Large. */
export class ContentTooLarge extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(413, message, options);
  }
}

/** 414 URI Too Long. */
export class UriTooLong extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(414, message, options);
  }
}

/** 415 Unsupported Media Type. */
export class UnsupportedMediaType extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(415, message, options);
  }
}

/** 416 Range Not Satisfiable. `size` is the length of the whole resource. */
export class RangeNotSatisfiable extends ClientError {
  constructor(size: number, message?: string, options?: ExceptionOptions) {
    super(416, message, withHeader(options, "Content-Range", `bytes */${size}`));
  }
}

/** 417 Expectation Failed. */
export class ExpectationFailed extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(417, message, options);
  }
}

/** 421 Misdirected Request. */
export class MisdirectedRequest extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(421, message, options);
  }
}

/** 422 Unprocessable Content. */
export class UnprocessableContent extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(422, message, options);
  }
}

/** 423 Locked. */
export class Locked extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(423, message, options);
  }
}

/** 424 Failed Dependency. */
export class FailedDependency extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(424, message, options);
  }
}

/** 425 Too Early. */
export class TooEarly extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(425, message, options);
  }
}

/** 426 Upgrade Required. `protocol` is the Upgrade header. */
export class UpgradeRequired extends ClientError {
  constructor(protocol: string, message?: string, options?: ExceptionOptions) {
    super(426, message, withHeader(options, "Upgrade", protocol));
  }
}

/** 428 Precondition Required. */
export class PreconditionRequired extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(428, message, options);
  }
}

/** 429 Too Many Requests. `retryAfter` is in seconds, or a date. */
export class TooManyRequests extends ClientError {
  constructor(message?: string, options?: RetryOptions) {
    super(429, message, withRetryAfter(options));
  }
}

/** 431 Request Header Fields Too Large. */
export class RequestHeaderFieldsTooLarge extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(431, message, options);
  }
}

/** 451 Unavailable For Legal Reasons. */
export class UnavailableForLegalReasons extends ClientError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(451, message, options);
  }
}
