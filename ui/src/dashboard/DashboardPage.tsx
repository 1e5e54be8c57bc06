import { useEffect, useState } from "preact/hooks";
import { PageHeader } from "../app/PageHeader";
import { asTheme, suggestedTheme } from "../app/theme";
import { plural } from "../lib/format";
import { SharedNote } from "../sharing/SharedNote";
import { Disclosure } from "../widgets/Disclosure";
import { Failure, Loading, Notice } from "../widgets/Notice";
import { Tabs } from "../widgets/Tabs";
import { Controls, Selections } from "./Controls";
import { PinnedTools } from "./PinnedTools";
import { SectionView } from "./SectionView";
import { type Dashboard, useDashboard } from "./use-dashboard";

export function DashboardPage({ id }: { id: string }) {
  const { dashboard, error, loading, reload, reset } = useDashboard(id);
  const board = dashboard?.board;

  const boardTheme = board?.theme;
  useEffect(() => {
    suggestedTheme.value = asTheme(boardTheme);
    return () => {
      suggestedTheme.value = null;
    };
  }, [boardTheme]);

  return (
    <main class="page" tabIndex={-1}>
      <PageHeader title={board?.title ?? "Dashboard"} logo={board?.logo}>
        {dashboard?.pins && <PinnedTools dashboard={dashboard} pins={dashboard.pins} />}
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
          {!dashboard && loading && <Loading />}
          {dashboard && (
            <>
              <SpecNotices dashboard={dashboard} />
              <Sections dashboard={dashboard} />
              <Selections dashboard={dashboard} />
            </>
          )}
        </div>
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

function Sections({ dashboard }: { dashboard: Dashboard }) {
  const { sections, arrangement, ncols } = dashboard.board;
  const [tab, setTab] = useState(() => Number(/^#tab-(\d+)$/.exec(location.hash)?.[1] ?? 0));

  if (sections.every(({ cards, error }) => cards.length === 0 && !error) && dashboard.pins) {
    return <p class="hint">Nothing is pinned here. Pin a table or a chart from a chat.</p>;
  }
  if (arrangement === "tabs" && sections.length > 1) {
    const selected = Math.min(tab, sections.length - 1);
    const select = (index: number) => {
      setTab(index);
      history.replaceState(null, "", `${location.pathname}${location.search}#tab-${index}`);
    };
    return (
      <Tabs
        label="Sections"
        titles={sections.map(({ title }) => title)}
        selected={selected}
        onSelect={select}
      >
        <SectionView key={selected} dashboard={dashboard} index={selected} titled={false} />
      </Tabs>
    );
  }
  const columns = arrangement === "grid" ? Math.max(1, Math.min(ncols, sections.length)) : 1;
  return (
    <div class="sections" style={{ "--columns": columns }}>
      {sections.map(({ title }, index) => (
        <SectionView
          key={index}
          dashboard={dashboard}
          index={index}
          titled={title !== dashboard.board.title}
        />
      ))}
    </div>
  );
}
