// @ts-check
// An OpenID provider on loopback, for test_openid_provider.py. It prints its issuer, and its own form takes any subject.
import { createServer } from "node:http";
import Provider from "oidc-provider";

const { client, usernames } = JSON.parse(process.argv[2]);
const server = createServer().listen(0, "127.0.0.1", () => {
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  const issuer = `http://127.0.0.1:${port}`;
  const provider = new Provider(issuer, {
    clients: [client],
    clientAuthMethods: [client.token_endpoint_auth_method],
    pkce: { required: () => true },
    claims: { profile: ["preferred_username"], email: ["email"] },
    findAccount: (_request, sub) => ({
      accountId: sub,
      claims: () => ({ sub, preferred_username: usernames[sub], email: `${usernames[sub]}@example.com` }),
    }),
  });
  server.on("request", provider.callback());
  console.log(`Issuer: ${issuer}`);
});
// So that it does not outlive a test run that is killed.
process.stdin.on("end", () => process.exit()).resume();
