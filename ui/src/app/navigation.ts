import { signal } from "@preact/signals";
import { parseRoute, type Route } from "./route";

function currentRoute(): Route {
  return parseRoute(location.href, document.baseURI) ?? { page: "home" };
}

/** `visit` counts navigations. A page keyed by it survives changes that it makes to its own URL. */
export const place = signal({ route: currentRoute(), visit: 0 });

function arrive() {
  place.value = { route: currentRoute(), visit: place.peek().visit + 1 };
}

export function navigate(path: string): void {
  history.pushState(null, "", path);
  arrive();
}

/** Changes the address of the page that is showing, without loading it again. */
export function replaceAddress(path: string): void {
  history.replaceState(null, "", path);
  place.value = { route: currentRoute(), visit: place.peek().visit };
}

/** Follows the back button, and plain clicks on links between our pages. */
export function followHistory(): void {
  addEventListener("popstate", arrive);
  addEventListener("click", (event) => {
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey) return;
    const link = event.composedPath().find((target) => target instanceof HTMLAnchorElement);
    if (!link?.href || link.target || !parseRoute(link.href, document.baseURI)) return;
    event.preventDefault();
    navigate(link.href);
  });
}
