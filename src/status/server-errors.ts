import { type ExceptionOptions, type RetryOptions, ServerError, withRetryAfter } from "./http-exception.js";

/** 500 Internal Server Error. */
export class InternalServerError extends ServerError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(500, message, options);
  }
}

/** 501 Not Implemented. */
export class NotImplemented extends ServerError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(501, message, options);
  }
}

/** 502 Bad Gateway. */
export class BadGateway extends ServerError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(502, message, options);
  }
}

/** 503 Service Unavailable. `retryAfter` is in seconds, or a date. */
export class ServiceUnavailable extends ServerError {
  constructor(message?: string, options?: RetryOptions) {
    super(503, message, withRetryAfter(options));
  }
}

/** 504 Gateway Timeout. */
export class GatewayTimeout extends ServerError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(504, message, options);
  }
}

/** 505 HTTP Version Not Supported. */
export class HttpVersionNotSupported extends ServerError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(505, message, options);
  }
}

/** 506 Variant Also Negotiates. */
export class VariantAlsoNegotiates extends ServerError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(506, message, options);
  }
}

/** 507 Insufficient Storage. */
export class InsufficientStorage extends ServerError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(507, message, options);
  }
}

/** 508 Loop Detected. */
export class LoopDetected extends ServerError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(508, message, options);
  }
}

/** 511 Network Authentication Required. */
export class NetworkAuthenticationRequired extends ServerError {
  constructor(message?: string, options?: ExceptionOptions) {
    super(511, message, options);
  }
}
