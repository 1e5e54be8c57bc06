import { apiUrl, get, request } from "./http";
import type {
  Created,
  DashboardSummary,
  Entry,
  Form,
  Info,
  Session,
  Summary,
  TableExposures,
  Tables,
  Values,
} from "./types";

export type NewKnowledge = Pick<Entry, "kind" | "name" | "text">;

/** The routes that belong to no one conversation or dashboard. */
export const server = {
  session: (signal?: AbortSignal) => get<Session>(apiUrl(["session"]), signal),
  signIn: (token: string) => request("POST", apiUrl(["session"]), { token }),
  signOut: () => request("DELETE", apiUrl(["session"])),

  info: (signal: AbortSignal) => get<Info>(apiUrl(["info"]), signal),
  tables: (signal: AbortSignal) => get<Tables>(apiUrl(["tables"]), signal),
  exposures: (table: string, signal: AbortSignal) =>
    get<TableExposures>(apiUrl(["tables", table, "exposures"]), signal),
  dashboards: (signal: AbortSignal) => get<DashboardSummary[]>(apiUrl(["dashboards"]), signal),
  conversations: (search: string, signal: AbortSignal) =>
    get<Summary[]>(apiUrl(["conversations"], { search: search || undefined }), signal),
  createConversation: () => request<Created>("POST", apiUrl(["conversations"])),

  functionForm: (
    name: string,
    values: Values,
    lookUp: string[],
    conversation: string | null,
    signal: AbortSignal,
  ) =>
    request<Form>(
      "POST",
      apiUrl(["functions", name, "form"]),
      { values, look_up: lookUp, conversation: conversation ?? undefined },
      signal,
    ),
  clearCache: (name: string) => request("DELETE", apiUrl(["functions", name, "cache"])),
  clearAllCaches: () => request("DELETE", apiUrl(["cache"])),

  knowledge: (signal: AbortSignal) => get<Entry[]>(apiUrl(["knowledge"]), signal),
  /** `previous` is the id of the entry that was edited. Without `replace`, a namesake refuses it. */
  saveKnowledge: (entry: NewKnowledge, replace: boolean, previous?: string) =>
    request<Created>("POST", apiUrl(["knowledge"]), { ...entry, replace, previous }),
  removeKnowledge: (id: string) => request("DELETE", apiUrl(["knowledge", id])),
};
