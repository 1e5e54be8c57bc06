export type Route =
  | { page: "home" }
  | { page: "chat"; id: string | null }
  | { page: "dashboard"; id: string }
  | { page: "report"; id: string };

export const NEW_CHAT = "c/new";

export function chatPath(id: string): string {
  return `c/${encodeURIComponent(id)}`;
}

export function dashboardPath(id: string): string {
  return `d/${encodeURIComponent(id)}`;
}

export function reportPath(id: string): string {
  return `r/${encodeURIComponent(id)}`;
}

/** Null for a URL that is no page of ours, such as a download. */
export function parseRoute(url: string, base: string): Route | null {
  const { origin, pathname } = new URL(url);
  const root = new URL(base);
  if (origin !== root.origin || !`${pathname}/`.startsWith(root.pathname)) return null;

  const [kind, id, ...rest] = pathname.slice(root.pathname.length).split("/").filter(Boolean);
  if (kind === undefined) return { page: "home" };
  if (id === undefined || rest.length > 0) return null;
  if (kind === "c") return { page: "chat", id: id === "new" ? null : decodeURIComponent(id) };
  if (kind === "r") return { page: "report", id: decodeURIComponent(id) };
  return kind === "d" ? { page: "dashboard", id: decodeURIComponent(id) } : null;
}
