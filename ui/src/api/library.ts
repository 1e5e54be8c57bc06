import { apiUrl, get, request } from "./http";
import type { Dependents, Keep, SavedTableInfo } from "./types";

export interface SaveAs {
  name: string;
  /** Without one, a table that is replaced keeps its own. */
  description?: string;
  keep: Keep;
  replace: boolean;
}

export type SavedTableChange = Partial<
  Pick<SavedTableInfo, "name" | "description" | "published" | "hidden">
>;

export const library = {
  tables: (signal: AbortSignal) => get<SavedTableInfo[]>(apiUrl(["library"]), signal),
  change: (id: string, change: SavedTableChange) =>
    request("PATCH", apiUrl(["library", id]), change),
  dependents: (id: string, signal: AbortSignal) =>
    get<Dependents>(apiUrl(["library", id, "dependents"]), signal),
  /** For after the person has seen what depends on it. */
  remove: (id: string) => request("DELETE", apiUrl(["library", id], { force: true })),
};
