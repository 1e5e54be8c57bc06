import { apiUrl, get, type Query, request } from "./http";
import { type PageQuery, pageParameters } from "./paging";
import { shareApi } from "./share";
import type {
  Content,
  Created,
  DashboardEdited,
  DashboardState,
  Edit,
  TileDraft,
  TilePreview,
  Values,
} from "./types";

export type DashboardApi = ReturnType<typeof dashboardApi>;

export function dashboardApi(id: string) {
  const url = (segments: string[], state?: Values, query?: Query) =>
    apiUrl(["dashboards", id, ...segments], { state: state && JSON.stringify(state), ...query });

  return {
    load: (state: Values, signal?: AbortSignal) => get<DashboardState>(url([], state), signal),
    view: (tile: string, state: Values, query: PageQuery, signal?: AbortSignal) =>
      get<Content>(url(["views", tile], state, pageParameters(query)), signal),
    downloadUrl: (download: string, state: Values) => url(["downloads", download], state),
    tileUrl: (tile: string, state: Values, format: string) =>
      url(["views", tile, "download"], state, { format }),
    refresh: (tile: string, state: Values) =>
      request("POST", url(["views", tile, "refresh"], state)),
    eventsUrl: () => url(["events"]),
    ask: (text: string, state: Values, section: number) =>
      request<Created>("POST", url(["ask"]), { text, state, section }),

    edit: (version: number, edit: Edit) =>
      request<DashboardEdited>("POST", url(["edits"]), { version, edit }),
    travel: (direction: "undo" | "redo", version: number) =>
      request<DashboardEdited>("POST", url([direction]), { version }),
    preview: (tile: string | null, draft: TileDraft, signal: AbortSignal) =>
      request<TilePreview>("POST", url(["previews"]), { tile, draft }, signal),
    remove: () => request("DELETE", url([])),
    specUrl: () => url(["spec"]),
    share: shareApi(url(["share"])),
  };
}
