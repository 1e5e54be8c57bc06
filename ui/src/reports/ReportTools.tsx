import { Download, Ellipsis, Pencil, Redo2, RefreshCw, Undo2 } from "lucide-preact";
import { useState } from "preact/hooks";
import type { ReportView } from "../api/types";
import { navigate } from "../app/navigation";
import { NEW_CHAT } from "../app/route";
import { ShareButton } from "../sharing/ShareButton";
import { confirmFirst } from "../widgets/Confirmation";
import { CopyButton } from "../widgets/CopyButton";
import { Dialog } from "../widgets/Dialog";
import { DownloadLink } from "../widgets/DownloadLink";
import { IconButton } from "../widgets/IconButton";
import { Menu } from "../widgets/Menu";
import { reportsVersion } from "./ReportList";
import type { Report } from "./report";

const LETTER_COUNTRIES = /-(US|CA|MX|PH|CL|CO)$/;

interface Props {
  report: Report;
  view: ReportView;
  id: string;
}

export function ReportTools({ report, view, id }: Props) {
  const [showsCommand, setShowsCommand] = useState(false);
  if (view.read_only) return <ExportMenu report={report} />;

  function remove() {
    confirmFirst({
      title: "Delete this report?",
      text: `“${view.title}” and its link will be deleted for good.`,
      verb: "Delete",
      action: async () => {
        await report.api.remove();
        reportsVersion.value += 1;
        navigate(NEW_CHAT);
      },
    });
  }

  return (
    <>
      <EditingTools report={report} view={view} />
      <RefreshButton report={report} />
      <ShareButton subject="report" api={report.api.share} />
      <ExportMenu report={report} />
      <Menu icon={Ellipsis} label="More for this report">
        <button type="button" onClick={() => setShowsCommand(true)}>
          Write it on a schedule…
        </button>
        <button type="button" onClick={remove}>
          Delete report…
        </button>
      </Menu>
      {showsCommand && <CommandDialog id={id} onClose={() => setShowsCommand(false)} />}
    </>
  );
}

function EditingTools({ report, view }: Omit<Props, "id">) {
  const isTyping = report.draft.value !== null;
  const canUndo = view.can_undo && !isTyping;
  const canRedo = view.can_redo && !isTyping;
  return (
    <>
      <IconButton
        icon={Undo2}
        id="report-undo"
        label="Undo"
        aria-disabled={!canUndo}
        onClick={() => canUndo && report.change({ action: "undo" }, "Undone.")}
      />
      <IconButton
        icon={Redo2}
        label="Redo"
        aria-disabled={!canRedo}
        onClick={() => canRedo && report.change({ action: "redo" }, "Redone.")}
      />
      <button
        type="button"
        class="button quiet"
        aria-label="Edit"
        aria-pressed={report.showsTools.value}
        onClick={() => {
          report.showsTools.value = !report.showsTools.value;
        }}
      >
        <Pencil />
        <span class="wide-only">Edit</span>
      </button>
    </>
  );
}

function RefreshButton({ report }: { report: Report }) {
  const running = report.refreshing.value;
  const label = running ? "Stop" : "Refresh";
  return (
    <button
      type="button"
      class="button quiet"
      aria-label={label}
      // The second click of a double click must not stop what the first began.
      onClick={({ detail }) => (running ? detail < 2 && running.abort() : report.refresh())}
    >
      <RefreshCw class={running ? "spin" : undefined} />
      <span class="wide-only">{label}</span>
    </button>
  );
}

function ExportMenu({ report }: { report: Report }) {
  const paper = LETTER_COUNTRIES.test(navigator.language) ? "letter" : "a4";
  const { exportUrl } = report.api;
  return (
    <Menu icon={Download} label="Export" showLabel>
      <DownloadLink href={exportUrl("html")}>HTML, to send or print</DownloadLink>
      <DownloadLink href={exportUrl("docx", paper)}>Word</DownloadLink>
      <DownloadLink href={exportUrl("markdown")}>Markdown</DownloadLink>
    </Menu>
  );
}

function CommandDialog({ id, onClose }: { id: string; onClose: () => void }) {
  const command = `candela report ${id} DATA --output report.html`;
  return (
    <Dialog title="Write it on a schedule" onClose={onClose}>
      <p>
        This command runs the queries again and writes the report to a file. Run it from cron on the
        server's machine. In place of DATA, give the files or databases that the server is given.
      </p>
      <div class="command">
        <pre>{command}</pre>
        <CopyButton label="Copy command" text={command} />
      </div>
    </Dialog>
  );
}
