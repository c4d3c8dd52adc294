/** What hosts derive from the request line, the headers, the credentials or the connection. */
const FROM_REQUEST = [
  "(?:HTTP|H2|MATCH|GEOIP|AUTHENTICATE|AUTHORIZE|OIDC_CLAIM|SSL_CLIENT|SSL_SESSION|SSL_CIPHER)_.*",
  "CONTENT_(?:TYPE|LENGTH)",
  "CONTEXT_PREFIX",
  "DOCUMENT_(?:URI|NAME|ARGS|PATH_INFO)",
  "PATH_(?:INFO|TRANSLATED)",
  "QUERY_STRING(?:_UNESCAPED)?",
  "REDIRECT_(?:URL|STATUS|REQUEST|ERROR_NOTES|HANDLER)",
  "REMOTE_(?:ADDR|HOST|PORT|USER|IDENT)",
  "REQUEST_(?:METHOD|URI|SCHEME)",
  "SCRIPT_(?:NAME|FILENAME|URI|URL)",
  "SERVER_(?:NAME|PORT|PROTOCOL|SIGNATURE)",
  "SSL_(?:TLS_SNI|PROTOCOL|CIPHER|SRP_USER)",
  "AUTH_TYPE|HTTPS|HTTP2|H2PUSH|X_TOMCAT_SCRIPT_PATH",
];

let pattern: RegExp | undefined;

/** Whether a client can choose or sway this variable. Apache copies each under REDIRECT_ when it rewrites. */
export function isRequestVariable(name: string): boolean {
  pattern ??= new RegExp(`^(?:REDIRECT_|ORIG_)*(?:${FROM_REQUEST.join("|")})$`);
  return pattern.test(name);
}
