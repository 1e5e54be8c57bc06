// The trip to an OpenID Connect provider and back.

const OUTCOME = "sign_in";

/** Where signing in starts, for a person who is to come back to `url`. */
export function providerPath(url: string, base: string): string {
  const { pathname, search } = new URL(url);
  const next = pathname.slice(new URL(base).pathname.length) + search;
  return `auth/start?${new URLSearchParams({ next })}`;
}

/** Whether the trip just failed. The mark leaves the address, where it would pass for a filter. */
export function takeProviderFailure(): boolean {
  const url = new URL(location.href);
  if (url.searchParams.get(OUTCOME) !== "failed") return false;
  url.searchParams.delete(OUTCOME);
  history.replaceState(null, "", url);
  return true;
}
