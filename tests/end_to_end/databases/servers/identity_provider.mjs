// A provider that signs in whoever `login_hint` names, and turns `mallory` away.
// With the quirk `post` it takes only client_secret_post. With `api` its access tokens are for an API, as Entra's may be.
import { createServer } from "node:http";
import Provider from "oidc-provider";

const [port, callback, quirk] = process.argv.slice(2);
const method = quirk === "post" ? "client_secret_post" : "client_secret_basic";
const api = "https://api.test/";

const provider = new Provider(`http://127.0.0.1:${port}`, {
  clients: [{ client_id: "app", client_secret: "hush", redirect_uris: [callback], token_endpoint_auth_method: method }],
  clientAuthMethods: [method],
  claims: { email: ["email", "email_verified"], profile: ["name", "groups"] },
  cookies: { keys: ["for tests"] },
  findAccount: (_, sub) => ({
    accountId: sub,
    claims: () => ({ sub, name: sub, email: `${sub}@Example.test`, email_verified: true, groups: ["staff"] }),
  }),
  features: {
    devInteractions: { enabled: false },
    resourceIndicators: {
      enabled: quirk === "api",
      defaultResource: () => api,
      useGrantedResource: () => true,
      getResourceServerInfo: () => ({ scope: "profile", audience: api }),
    },
  },
});

async function outcomeOf({ params }) {
  const accountId = params.login_hint;
  if (accountId === "mallory") return { error: "access_denied", error_description: "Not assigned to this app" };
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  if (quirk === "api") grant.addResourceScope(api, "profile");
  return { login: { accountId }, consent: { grantId: await grant.save() } };
}

const answer = provider.callback();
createServer(async (request, response) => {
  if (!request.url.startsWith("/interaction/")) return answer(request, response);
  const outcome = await outcomeOf(await provider.interactionDetails(request, response));
  await provider.interactionFinished(request, response, outcome);
}).listen(Number(port), "127.0.0.1");
