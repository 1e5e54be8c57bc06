import { useErrorBoundary, useLayoutEffect, useState } from "preact/hooks";
import { server } from "../api/server";
import type { Info, Session } from "../api/types";
import { ChatPage } from "../chat/ChatPage";
import { DashboardPage } from "../dashboard/DashboardPage";
import { useLoad } from "../lib/use-load";
import { LazyReportPage } from "../reports/entry";
import { takeProviderFailure } from "../session/provider";
import { SignInPage } from "../session/SignInPage";
import { isAdmitted, useSession } from "../session/session";
import { ConnectionsOutlet } from "../setup/ConnectButton";
import { setupVersion } from "../setup/version";
import { Confirmation } from "../widgets/Confirmation";
import { Failure, Loading } from "../widgets/Notice";
import { Toaster } from "../widgets/Toaster";
import { place } from "./navigation";
import { navigationPanel } from "./panels";
import { Sidebar } from "./Sidebar";
import { useLoadedWorkspace, WorkspaceContext } from "./workspace";

export function App() {
  const [providerFailed] = useState(takeProviderFailure);
  // Asked side by side, so that signing in costs the first load no round trip.
  const session = useSession();
  const info = useLoad(`info ${setupVersion.value}`, server.info);
  const [crash] = useErrorBoundary((error) => console.error(error));

  if (session.data && !crash) {
    if (!isAdmitted(session.data)) {
      const lapsed = info.data !== undefined;
      return <SignInPage session={session.data} lapsed={lapsed} providerFailed={providerFailed} />;
    }
    if (info.data)
      return <Shell key={session.data.person} info={info.data} session={session.data} />;
  }

  // Until the session is known, a refusal of the other request is no news.
  const error = session.data ? info.error : session.error;
  function retry() {
    session.reload();
    info.reload();
  }
  return (
    <main class="centered">
      {crash && <Failure message={`The page failed: ${crash}`} retry={() => location.reload()} />}
      <Failure message={error} retry={retry} />
      {(session.loading || info.loading) && <Loading />}
    </main>
  );
}

function Shell({ info, session }: { info: Info; session: Session }) {
  const workspace = useLoadedWorkspace(info, session);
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
        {route.page === "report" ? (
          <LazyReportPage key={visit} id={route.id} />
        ) : dashboard === null ? (
          <ChatPage key={visit} id={conversation} />
        ) : (
          <DashboardPage key={visit} id={dashboard} />
        )}
      </div>
      <ConnectionsOutlet />
      <Confirmation />
      <Toaster />
    </WorkspaceContext.Provider>
  );
}
