import { Ellipsis, FileDown, ListFilter } from "lucide-preact";
import { useState } from "preact/hooks";
import type { Pins } from "../api/types";
import { navigate } from "../app/navigation";
import { NEW_CHAT } from "../app/route";
import { useWorkspace } from "../app/workspace";
import { submitting } from "../lib/events";
import { useAction } from "../lib/use-action";
import { ShareButton } from "../sharing/ShareButton";
import { Checkbox } from "../widgets/Checkbox";
import { confirmFirst } from "../widgets/Confirmation";
import { Dialog } from "../widgets/Dialog";
import { Menu } from "../widgets/Menu";
import { Failure } from "../widgets/Notice";
import { RenameDialog } from "../widgets/RenameDialog";
import type { Dashboard } from "./use-dashboard";

interface Props {
  dashboard: Dashboard;
  pins: Pins;
}

/** What can be changed in a dashboard that was made by pinning. */
export function PinnedTools({ dashboard, pins }: Props) {
  const { api, board } = dashboard;
  const { dashboards } = useWorkspace();
  const [dialog, setDialog] = useState<"filters" | "rename" | null>(null);
  const close = () => setDialog(null);

  async function rename(title: string) {
    await api.change({ title });
    dashboard.reload();
    dashboards.reload();
  }

  function remove() {
    confirmFirst({
      title: "Delete this dashboard?",
      text: `“${board.title}” will be deleted for good. Conversations are not affected.`,
      verb: "Delete",
      async action() {
        await api.remove();
        dashboards.reload();
        navigate(NEW_CHAT);
      },
    });
  }

  return (
    <>
      <ShareButton subject="dashboard" api={api.share} />
      <button
        type="button"
        class="button quiet"
        aria-label="Add filters"
        onClick={() => setDialog("filters")}
      >
        <ListFilter />
        <span class="wide-only">Add filters</span>
      </button>
      <a class="button quiet" aria-label="Download spec" download href={api.specUrl()}>
        <FileDown />
        <span class="wide-only">Download spec</span>
      </a>
      <Menu icon={Ellipsis} label="Dashboard options">
        <button type="button" onClick={() => setDialog("rename")}>
          Rename
        </button>
        <button type="button" onClick={remove}>
          Delete
        </button>
      </Menu>
      {dialog === "rename" && (
        <RenameDialog title="Rename dashboard" name={board.title} rename={rename} onClose={close} />
      )}
      {dialog === "filters" && <FiltersDialog dashboard={dashboard} pins={pins} onClose={close} />}
    </>
  );
}

function FiltersDialog({ dashboard, pins, onClose }: Props & { onClose: () => void }) {
  const [filters, setFilters] = useState(pins.filters);
  const { busy, problem, run } = useAction();

  async function save() {
    await dashboard.api.change({ filters });
    // The value of a filter that is gone could no longer be changed.
    if (pins.filters.some((column) => !filters.includes(column))) dashboard.reset();
    dashboard.reload();
    onClose();
  }

  return (
    <Dialog title="Add filters" onClose={onClose}>
      <form class="stack" onSubmit={submitting(() => run(save))}>
        <p class="hint">
          {pins.filterable.length > 0
            ? "Choose the columns that visitors can filter by."
            : "These views have no column to filter by."}
        </p>
        {pins.filterable.map((column) => (
          <Checkbox
            key={column}
            label={column}
            checked={filters.includes(column)}
            onChange={(on) =>
              setFilters(on ? [...filters, column] : filters.filter((other) => other !== column))
            }
          />
        ))}
        <Failure message={problem?.error} />
        <div class="button-row end">
          <button type="submit" class="button primary" disabled={busy}>
            Save
          </button>
        </div>
      </form>
    </Dialog>
  );
}
