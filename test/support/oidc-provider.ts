// An OpenID provider on loopback, over TLS, whose login page has a button to continue as "ada" and one to cancel.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import Provider from "oidc-provider";
import { execute } from "./processes.mjs";

/** Writes its certificate to the path `certificate`. `settings` has the lines that its one client needs. */
export async function startProvider(certificate: string, redirectUri: string) {
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout - -days 1 -subj /CN=provider";
  const names = ["-addext", "subjectAltName=IP:127.0.0.1"];
  const { stdout: key } = await execute("openssl", [...request.split(" "), ...names, "-out", certificate]);
  const server = createServer({ key, cert: readFileSync(certificate) }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const issuer = `https://127.0.0.1:${server.address().port}`;
  const client = { client_id: "shop", client_secret: "the-shop-s-secret", redirect_uris: [redirectUri] };
  const provider = new Provider(issuer, {
    clients: [client],
    pkce: { required: () => true },
    features: { devInteractions: { enabled: false } },
    findAccount: (_context, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
  });
  const answer = provider.callback();
  server.on("request", async (request, response) => {
    if (!request.url.startsWith("/interaction/")) return answer(request, response);
    if (request.method === "GET") {
      response.setHeader("Content-Type", "text/html");
      return response.end('<form method="post"><button name="go">Continue</button><button>Cancel</button></form>');
    }
    const isCancelled = (await request.toArray()).length === 0;
    if (isCancelled) return provider.interactionFinished(request, response, { error: "access_denied" });
    const grant = new provider.Grant({ accountId: "ada", clientId: client.client_id });
    grant.addOIDCScope("openid");
    const outcome = { login: { accountId: "ada" }, consent: { grantId: await grant.save() } };
    return provider.interactionFinished(request, response, outcome);
  });
  return {
    settings: `ISSUER=${issuer}\nCLIENT_ID=${client.client_id}\nCLIENT_SECRET=${client.client_secret}`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
