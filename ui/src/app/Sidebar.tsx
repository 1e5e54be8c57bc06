import { BookOpen, LayoutDashboard, Library, Moon, SquarePen, Sun } from "lucide-preact";
import { useState } from "preact/hooks";
import { KnowledgeDialog } from "../knowledge/KnowledgeDialog";
import { LibraryDialog } from "../library/LibraryDialog";
import logo from "../logo.svg";
import { ReportList } from "../reports/ReportList";
import { Account } from "../session/Account";
import { Dialog } from "../widgets/Dialog";
import { Failure } from "../widgets/Notice";
import { ConversationList } from "./ConversationList";
import { ModelButton } from "./ModelButton";
import { navigationPanel } from "./panels";
import { dashboardPath, NEW_CHAT } from "./route";
import { toggleTheme, useTheme } from "./theme";
import { useWorkspace } from "./workspace";

/** The ids of what is open. */
interface Props {
  conversation: string | null;
  dashboard: string | null;
}

export function Sidebar(props: Props) {
  const { info } = useWorkspace();
  if (!navigationPanel.open.value) return null;
  if (!navigationPanel.docked.value) {
    return (
      <Dialog title={info.title} variant="drawer-start" onClose={navigationPanel.closeDrawer}>
        <Navigation {...props} />
      </Dialog>
    );
  }
  return (
    <aside class="sidebar" aria-label={info.title}>
      <p class="brand" title={`Candela ${info.version}`}>
        <img src={logo} alt="" />
        {info.title}
      </p>
      <Navigation {...props} />
    </aside>
  );
}

function Navigation({ conversation, dashboard }: Props) {
  const [knowledgeOpen, setKnowledgeOpen] = useState(false);
  const [libraryOpen, setLibraryOpen] = useState(false);
  const dark = useTheme() === "dark";
  return (
    <nav class="navigation" aria-label="Main">
      <a class="button" href={NEW_CHAT}>
        <SquarePen />
        New chat
      </a>
      <div class="navigation-lists">
        <DashboardList current={dashboard} />
        <ReportList />
        <ConversationList current={conversation} />
      </div>
      <div class="navigation-footer">
        <button type="button" class="nav-item" onClick={() => setLibraryOpen(true)}>
          <Library />
          Library
        </button>
        <button type="button" class="nav-item" onClick={() => setKnowledgeOpen(true)}>
          <BookOpen />
          Knowledge
        </button>
        <button type="button" class="nav-item" onClick={toggleTheme}>
          {dark ? <Sun /> : <Moon />}
          {dark ? "Light theme" : "Dark theme"}
        </button>
        <ModelButton />
        <Account />
      </div>
      {libraryOpen && <LibraryDialog onClose={() => setLibraryOpen(false)} />}
      {knowledgeOpen && <KnowledgeDialog onClose={() => setKnowledgeOpen(false)} />}
    </nav>
  );
}

function DashboardList({ current }: { current: string | null }) {
  const { data, error, reload } = useWorkspace().dashboards;
  if (!data?.length) return <Failure message={error} retry={reload} />;
  return (
    <section>
      <h2 class="eyebrow">Dashboards</h2>
      <ul aria-label="Dashboards">
        {data.map(({ id, title }) => (
          <li key={id}>
            <a class="nav-item" href={dashboardPath(id)} aria-current={id === current && "page"}>
              <LayoutDashboard />
              <span class="truncate">{title}</span>
            </a>
          </li>
        ))}
      </ul>
    </section>
  );
}
