import { type ExceptionOptions, HttpException, Redirection, withHeader } from "./http-exception.js";
import { encodeLocation } from "./location.js";

/** 204 No Content. Ends the request with no body. */
export class NoContent extends HttpException {
  constructor(options?: ExceptionOptions) {
    super(204, undefined, options);
  }
}

/** 205 Reset Content. Ends the request with no body. */
export class ResetContent extends HttpException {
  constructor(options?: ExceptionOptions) {
    super(205, undefined, options);
  }
}

/** 300 Multiple Choices. */
export class MultipleChoices extends Redirection {
  constructor(message?: string, options?: ExceptionOptions) {
    super(300, message, options);
  }
}

/** 301 Moved Permanently. Sends the client to `location`. */
export class MovedPermanently extends Redirection {
  constructor(location: string | URL, options?: ExceptionOptions) {
    super(301, undefined, withHeader(options, "Location", encodeLocation(location)));
  }
}

/** 302 Found. Sends the client to `location`. */
export class Found extends Redirection {
  constructor(location: string | URL, options?: ExceptionOptions) {
    super(302, undefined, withHeader(options, "Location", encodeLocation(location)));
  }
}

/** 303 See Other. Sends the client to `location`. */
export class SeeOther extends Redirection {
  constructor(location: string | URL, options?: ExceptionOptions) {
    super(303, undefined, withHeader(options, "Location", encodeLocation(location)));
  }
}

/** 307 Temporary Redirect. Sends the client to `location`. */
export class TemporaryRedirect extends Redirection {
  constructor(location: string | URL, options?: ExceptionOptions) {
    super(307, undefined, withHeader(options, "Location", encodeLocation(location)));
  }
}

/** 308 Permanent Redirect. Sends the client to `location`. */
export class PermanentRedirect extends Redirection {
  constructor(location: string | URL, options?: ExceptionOptions) {
    super(308, undefined, withHeader(options, "Location", encodeLocation(location)));
  }
}

/** 304 Not Modified. The client's copy is current. */
export class NotModified extends Redirection {
  constructor(options?: ExceptionOptions) {
    super(304, undefined, options);
  }
}
