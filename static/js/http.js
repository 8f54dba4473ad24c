// Requests from scripts. A refusal arrives in the API's one error shape.

export class Refusal extends Error {
  constructor(status, body) {
    const messages = Object.values(body.fields ?? {}).flat();
    super(messages.join(" ") || body.detail);
    Object.assign(this, { status, body });
  }
}

export function refusalOf(status, text) {
  try {
    return new Refusal(status, JSON.parse(text));
  } catch {
    const detail = status ? gettext("The server could not answer. Try again.") : gettext("No connection. Try again.");
    return new Refusal(status, { detail });
  }
}

/** The cookie comes first, for signing in again in another tab changes the token that this page came with. */
export const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1] ?? document.body.dataset.csrf;

/** Send JSON and return the JSON answer, or null for 204. Throws a Refusal, with status 0 when offline. */
export async function request(url, { method = "GET", body, signal } = {}) {
  const headers = { Accept: "application/json", "X-CSRFToken": csrfToken() };
  if (body !== undefined) headers["Content-Type"] = "application/json";
  let response;
  try {
    response = await fetch(url, { method, headers, signal, body: JSON.stringify(body) });
  } catch (error) {
    throw error.name === "AbortError" ? error : refusalOf(0, "");
  }
  if (response.redirected || response.status === 401) {
    throw new Refusal(401, { detail: gettext("You are signed out. Sign in in another tab, then try again.") });
  }
  if (!response.ok) throw refusalOf(response.status, await response.text());
  return response.status === 204 ? null : response.json();
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
