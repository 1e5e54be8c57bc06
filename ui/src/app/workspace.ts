import { createContext } from "preact";
import { useContext, useMemo } from "preact/hooks";
import { server } from "../api/server";
import type { DashboardSummary, Info, Session, Summary } from "../api/types";
import { type Loaded, useLoad } from "../lib/use-load";

/** What every page shares: the server's settings, who is signed in, and the lists in the sidebar. */
export interface Workspace {
  info: Info;
  session: Session;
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

export function useLoadedWorkspace(info: Info, session: Session): Workspace {
  const conversations = useStable(useLoad("all", (signal) => server.conversations("", signal)));
  const dashboards = useStable(useLoad("all", server.dashboards));
  return useMemo(
    () => ({ info, session, conversations, dashboards }),
    [info, session, conversations, dashboards],
  );
}
