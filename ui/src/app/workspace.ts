import { createContext } from "preact";
import { useContext, useMemo } from "preact/hooks";
import { server } from "../api/server";
import type { DashboardSummary, Info, Session, Summary } from "../api/types";
import type { Loaded } from "../lib/use-load";
import { useSharedList } from "./use-shared-list";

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

export function useLoadedWorkspace(info: Info, session: Session): Workspace {
  const conversations = useSharedList("conversations", (signal) =>
    server.conversations("", signal),
  );
  const dashboards = useSharedList("dashboards", server.dashboards);
  return useMemo(
    () => ({ info, session, conversations, dashboards }),
    [info, session, conversations, dashboards],
  );
}
