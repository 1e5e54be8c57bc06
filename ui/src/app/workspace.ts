import { createContext } from "preact";
import { useContext, useMemo } from "preact/hooks";
import { server } from "../api/server";
import type { DashboardSummary, Info, Summary } from "../api/types";
import { type Loaded, useLoad } from "../lib/use-load";

/** What every page shares: the server's settings and the lists in the sidebar. */
export interface Workspace {
  info: Info;
  conversations: Loaded<Summary[]>;
  dashboards: Loaded<DashboardSummary[]>;
}

export const WorkspaceContext = createContext<Workspace | null>(null);

export function useWorkspace(): Workspace {
  const workspace = useContext(WorkspaceContext);
  if (!workspace) throw new Error("The workspace is not loaded.");
  return workspace;
}

/** Keeps its identity until something in it changes, so that readers of the context can rest. */
function useStable<T>({ data, error, loading, reload }: Loaded<T>): Loaded<T> {
  return useMemo(() => ({ data, error, loading, reload }), [data, error, loading, reload]);
}

export function useLoadedWorkspace(info: Info): Workspace {
  const conversations = useStable(useLoad("all", (signal) => server.conversations("", signal)));
  const dashboards = useStable(useLoad("all", server.dashboards));
  return useMemo(() => ({ info, conversations, dashboards }), [info, conversations, dashboards]);
}
