import { get, request } from "./http";
import type { Share } from "./types";

export type ShareApi = ReturnType<typeof shareApi>;

/** The read-only link of a conversation or a pinned dashboard. */
export function shareApi(url: string) {
  return {
    load: (signal: AbortSignal) => get<Share>(url, signal),
    create: () => request<Share>("PUT", url),
    revoke: () => request("DELETE", url),
  };
}
