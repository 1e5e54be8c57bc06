import { useEffect, useMemo, useRef } from "preact/hooks";
import { PageHeader } from "../app/PageHeader";
import { asTheme, suggestedTheme } from "../app/theme";
import { useWorkspace } from "../app/workspace";
import { plural } from "../lib/format";
import { useLatest } from "../lib/use-latest";
import { useLoad } from "../lib/use-load";
import { SharedNote } from "../sharing/SharedNote";
import { Disclosure } from "../widgets/Disclosure";
import { Failure, Loading, Notice } from "../widgets/Notice";
import { Tabs } from "../widgets/Tabs";
import { Controls, Selections } from "./Controls";
import { type OwnersGrid, SectionView } from "./SectionView";
import { type Dashboard, useDashboard } from "./use-dashboard";

export function DashboardPage({ id }: { id: string }) {
  const { dashboard, gone, error, loading, reload, reset } = useDashboard(id);
  const board = dashboard?.board;

  const boardTheme = board?.theme;
  useEffect(() => {
    suggestedTheme.value = asTheme(boardTheme);
    return () => {
      suggestedTheme.value = null;
    };
  }, [boardTheme]);

  const owner = useShaping(dashboard);
  useListedTitle(id, dashboard);

  if (gone) return <Gone />;
  return (
    <main class="page" tabIndex={-1}>
      <PageHeader title={board?.title ?? "Dashboard"} logo={board?.logo}>
        {owner.tools}
      </PageHeader>
      {dashboard?.read_only && <SharedNote subject="dashboard" />}
      <div class="dashboard">
        {dashboard && <Controls dashboard={dashboard} />}
        <div class="dashboard-body">
          <Failure message={error} retry={reload} />
          {!dashboard && error && reset && (
            <p>
              <button type="button" class="button" onClick={reset}>
                Open without filters
              </button>
            </p>
          )}
          <Failure message={owner.error} retry={owner.reload} />
          {(dashboard ? owner.loading : loading) && <Loading />}
          {dashboard && !owner.loading && (
            <>
              <SpecNotices dashboard={dashboard} />
              <Sections dashboard={dashboard} grid={owner.grid} />
              <Selections dashboard={dashboard} />
            </>
          )}
        </div>
      </div>
    </main>
  );
}

/** The owner's tools for a pinned dashboard, once their code is loaded. */
function useShaping(dashboard: Dashboard | undefined) {
  const pins = dashboard?.pins;
  const { data: code, ...loaded } = useLoad(pins ? "shaping" : null, () => import("./shaping"));
  const lastShown = useRef(dashboard);
  const shaper = useMemo(
    () => code && new code.Shaper(() => lastShown.current as Dashboard),
    [code],
  );
  if (!dashboard || !pins || !code || !shaper) return { ...loaded, tools: null, grid: undefined };
  lastShown.current = dashboard;
  const props = { dashboard, pins, shaper };
  const grid: OwnersGrid = (tiles) => <code.PinnedGrid {...props} saved={tiles} />;
  return { ...loaded, tools: <code.PinnedTools {...props} />, grid };
}

/** Brings the sidebar up to date with a dashboard that is new, or has another title. */
function useListedTitle(id: string, dashboard: Dashboard | undefined) {
  const dashboards = useLatest(useWorkspace().dashboards);
  const title = dashboard?.pins ? dashboard.board.title : undefined;
  useEffect(() => {
    const { data, reload } = dashboards.current;
    if (title && !data?.some((listed) => listed.id === id && listed.title === title)) reload();
  }, [id, title, dashboards]);
}

function Gone() {
  return (
    <main class="page" tabIndex={-1}>
      <PageHeader title="Dashboard not found" />
      <div class="centered">
        <p role="alert">
          This dashboard does not exist. It may have been deleted, or its link revoked.
        </p>
      </div>
    </main>
  );
}

function SpecNotices({ dashboard: { error, board } }: { dashboard: Dashboard }) {
  return (
    <>
      {error && (
        <div role="alert">
          <Notice tone="error">
            The spec has an error, so its last good version is shown.
            <pre>{error}</pre>
          </Notice>
        </div>
      )}
      {board.warnings.length > 0 && (
        <Notice tone="warning">
          <Disclosure summary={`${plural(board.warnings.length, "warning")} about this spec`}>
            <pre>{board.warnings.join("\n")}</pre>
          </Disclosure>
        </Notice>
      )}
    </>
  );
}

function Sections({ dashboard, grid }: { dashboard: Dashboard; grid?: OwnersGrid }) {
  const { sections, arrangement, ncols } = dashboard.board;
  if (arrangement === "tabs" && sections.length > 1) {
    const { tab, showTab } = dashboard;
    return (
      <Tabs
        label="Sections"
        titles={sections.map(({ title }) => title)}
        selected={tab}
        onSelect={(index) => showTab(sections[index]?.id ?? "")}
      >
        <SectionView
          key={sections[tab]?.id}
          dashboard={dashboard}
          index={tab}
          titled={false}
          grid={grid}
        />
      </Tabs>
    );
  }
  const isPinned = dashboard.pins !== null || dashboard.read_only;
  const columns = arrangement === "grid" ? Math.max(1, Math.min(ncols, sections.length)) : 1;
  return (
    <div class="sections" style={{ "--columns": columns }}>
      {sections.map(({ title }, index) => (
        <SectionView
          key={index}
          dashboard={dashboard}
          index={index}
          titled={!isPinned && title !== dashboard.board.title}
          grid={grid}
        />
      ))}
    </div>
  );
}
