import { Ellipsis, FileDown, ListFilter, Plus, Redo2, Undo2 } from "lucide-preact";
import { useEffect } from "preact/hooks";
import { navigate } from "../../app/navigation";
import { NEW_CHAT } from "../../app/route";
import { useWorkspace } from "../../app/workspace";
import { useLatest } from "../../lib/use-latest";
import { ShareButton } from "../../sharing/ShareButton";
import { confirmFirst } from "../../widgets/Confirmation";
import { DownloadLink } from "../../widgets/DownloadLink";
import { IconButton } from "../../widgets/IconButton";
import { Menu } from "../../widgets/Menu";
import { ShapingDialog } from "./ShapingDialog";
import type { OpenDialog, Shaper } from "./shaper";
import type { ShapingProps } from "./use-dialog-edit";

const ADDITIONS: [string, OpenDialog][] = [
  ["Figure", { kind: "new tile", look: { kind: "figure", field: null, format: null } }],
  ["Chart", { kind: "new tile", look: { kind: "chart", chart: null } }],
  ["Table", { kind: "new tile", look: { kind: "table" } }],
  ["Heading", { kind: "new text", isHeading: true }],
  ["Text", { kind: "new text", isHeading: false }],
];

function opening(shaper: Shaper, dialog: OpenDialog) {
  return () => {
    shaper.dialog.value = dialog;
  };
}

export function AddButtons({ shaper, class: style }: { shaper: Shaper; class?: string }) {
  return (
    <>
      {ADDITIONS.map(([label, dialog]) => (
        <button key={label} type="button" class={style} onClick={opening(shaper, dialog)}>
          {label}
        </button>
      ))}
    </>
  );
}

/** What can be changed in a dashboard that was made by pinning. */
export function PinnedTools(props: ShapingProps) {
  const { dashboard, shaper } = props;
  return (
    <>
      <History {...props} />
      <Menu icon={Plus} label="Add" showLabel>
        <AddButtons shaper={shaper} />
        <hr />
        <button type="button" onClick={opening(shaper, { kind: "new tab" })}>
          Tab
        </button>
      </Menu>
      <button
        type="button"
        class="button quiet"
        aria-label="Add filters"
        onClick={opening(shaper, { kind: "filters" })}
      >
        <ListFilter />
        <span class="wide-only">Add filters</span>
      </button>
      <ShareButton subject="dashboard" api={dashboard.api.share} />
      <DownloadLink
        class="button quiet wide-only"
        aria-label="Download spec"
        href={dashboard.api.specUrl()}
      >
        <FileDown />
        Spec
      </DownloadLink>
      <Options {...props} />
      <ShapingDialog {...props} />
    </>
  );
}

function History({ pins, shaper }: ShapingProps) {
  const latest = useLatest(pins);
  useEffect(() => {
    function onKeyDown(event: KeyboardEvent) {
      const key = event.key.toLowerCase();
      if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key)) return;
      // Text has an undo of its own.
      const typing = 'dialog, textarea, input:not([type="checkbox"], [type="radio"])';
      if (event.target instanceof Element && event.target.closest(typing)) return;
      event.preventDefault();
      const direction = key === "y" || event.shiftKey ? "redo" : "undo";
      if (latest.current[direction]) void shaper.travel(direction);
    }
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  }, [shaper, latest]);

  const button = (direction: "undo" | "redo", label: string, icon: typeof Undo2) => (
    <IconButton
      icon={icon}
      label={label}
      class={direction === "redo" ? "icon-button wide-only" : "icon-button"}
      title={pins[direction] ? `${label} ${pins[direction]}` : `Nothing to ${direction}`}
      aria-disabled={!pins[direction]}
      onClick={() => pins[direction] && shaper.travel(direction)}
    />
  );
  return (
    <>
      {button("undo", "Undo", Undo2)}
      {button("redo", "Redo", Redo2)}
    </>
  );
}

function Options(props: ShapingProps) {
  const { dashboard, pins, shaper } = props;
  const { api, board } = dashboard;
  const { dashboards } = useWorkspace();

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
    <Menu icon={Ellipsis} label="Dashboard options">
      <button type="button" onClick={opening(shaper, { kind: "rename" })}>
        Rename
      </button>
      {pins.redo && (
        <button type="button" class="narrow-only" onClick={() => shaper.travel("redo")}>
          Redo
        </button>
      )}
      <DownloadLink class="narrow-only" href={api.specUrl()}>
        Download spec
      </DownloadLink>
      {board.sections.length > 1 && <TabEntries {...props} />}
      <button type="button" onClick={remove}>
        Delete
      </button>
    </Menu>
  );
}

function TabEntries({ dashboard, shaper }: ShapingProps) {
  const { sections } = dashboard.board;
  const tab = sections[dashboard.tab]?.id ?? "";
  const moveBefore = (index: number) => {
    dashboard.showTab(tab);
    void shaper.make({ action: "move_tab", tab, before: sections[index]?.id ?? null }, "Moved.");
  };
  return (
    <>
      <hr />
      <button type="button" onClick={opening(shaper, { kind: "rename tab" })}>
        Rename this tab
      </button>
      {dashboard.tab > 0 && (
        <button type="button" onClick={() => moveBefore(dashboard.tab - 1)}>
          Move this tab left
        </button>
      )}
      {dashboard.tab < sections.length - 1 && (
        <button type="button" onClick={() => moveBefore(dashboard.tab + 2)}>
          Move this tab right
        </button>
      )}
      <button
        type="button"
        onClick={() =>
          shaper.remove({ action: "remove_tab", tab }, "The tab was removed, with its tiles.")
        }
      >
        Remove this tab
      </button>
      <hr />
    </>
  );
}
