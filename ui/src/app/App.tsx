import { useErrorBoundary, useLayoutEffect } from "preact/hooks";
import { server } from "../api/server";
import type { Info } from "../api/types";
import { ChatPage } from "../chat/ChatPage";
import { DashboardPage } from "../dashboard/DashboardPage";
import { useLoad } from "../lib/use-load";
import { Confirmation } from "../widgets/Confirmation";
import { Failure, Loading } from "../widgets/Notice";
import { Toaster } from "../widgets/Toaster";
import { place } from "./navigation";
import { navigationPanel } from "./panels";
import { Sidebar } from "./Sidebar";
import { useLoadedWorkspace, WorkspaceContext } from "./workspace";

export function App() {
  const info = useLoad("info", server.info);
  const [crash] = useErrorBoundary((error) => console.error(error));
  if (info.data && !crash) return <Shell info={info.data} />;
  return (
    <main class="centered">
      {crash && <Failure message={`The page failed: ${crash}`} retry={() => location.reload()} />}
      <Failure message={info.error} retry={info.reload} />
      {info.loading && <Loading />}
    </main>
  );
}

function Shell({ info }: { info: Info }) {
  const workspace = useLoadedWorkspace(info);
  const { route, visit } = place.value;
  const home = route.page === "home" ? info.home : null;
  const dashboard = route.page === "dashboard" ? route.id : home;
  const conversation = route.page === "chat" ? route.id : null;
  useLayoutEffect(() => {
    if (visit > 0) navigationPanel.closeDrawer();
  }, [visit]);

  return (
    <WorkspaceContext.Provider value={workspace}>
      <div class="shell">
        <button
          type="button"
          class="button skip"
          onClick={() => document.querySelector("main")?.focus()}
        >
          Skip to content
        </button>
        <Sidebar conversation={conversation} dashboard={dashboard} />
        {dashboard === null ? (
          <ChatPage key={visit} id={conversation} />
        ) : (
          <DashboardPage key={visit} id={dashboard} />
        )}
      </div>
      <Confirmation />
      <Toaster />
    </WorkspaceContext.Provider>
  );
}
