// A real OpenID Connect provider on loopback, for the tests. provider.py gives it its settings as one JSON argument.
// The package is held at version 8, which runs on Debian 12's Node 18.
// Its pages are replaced, because the package's own fetch fonts from the internet.

import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";

const { issuer, port, service, secret, keys, people } = JSON.parse(process.argv[2]);
const html = (body) => `<!doctype html><html lang="en"><title>Provider</title><h1>Provider</h1>${body}`;
const page = { redirect_uris: [`${service}/sign-in/callback`], post_logout_redirect_uris: [`${service}/`] };
const program = { grant_types: ["client_credentials"], redirect_uris: [], response_types: [] };

const provider = new Provider(issuer, {
  jwks: { keys },
  cookies: { keys: [secret] },
  clients: [
    { client_id: "transecta", client_secret: secret, ...page },
    // Each person has a program of the same subject, which gets access tokens without a browser.
    ...Object.keys(people).map((id) => ({ client_id: id, client_secret: secret, ...program })),
  ],
  pkce: { required: () => true },
  claims: { openid: ["sub"], profile: ["name", "groups"], email: ["email"] },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...people[sub] }) }),
  extraTokenClaims: (_, token) => people[token.clientId],
  ttl: Object.fromEntries(
    ["AccessToken", "ClientCredentials", "Grant", "IdToken", "Interaction", "Session"].map((name) => [name, 3600]),
  ),
  renderError: (context, out) => {
    context.body = out;
  },
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    resourceIndicators: {
      getResourceServerInfo: (_, audience) => ({ audience, scope: "", accessTokenFormat: "jwt" }),
    },
    rpInitiatedLogout: {
      logoutSource: (context, form) => {
        context.body = html(`${form}<button form="op.logoutForm" name="logout" value="yes">Sign out here too</button>`);
      },
    },
  },
});

async function askWho(request, response) {
  const { params } = await provider.interactionDetails(request, response);
  if (request.method === "GET") {
    response.setHeader("Content-Type", "text/html");
    return response.end(html('<form method="post"><label>User <input name="user"></label><button>Continue</button>'));
  }
  const accountId = new URLSearchParams(await text(request)).get("user");
  if (!people[accountId]) return provider.interactionFinished(request, response, { error: "access_denied" });
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  return provider.interactionFinished(request, response, { login: { accountId }, consent: { grantId: await grant.save() } });
}

const answer = provider.callback();
createServer((request, response) => (request.url.startsWith("/interaction/") ? askWho : answer)(request, response)).listen(
  port,
  "127.0.0.1",
  () => console.log("listening"),
);
