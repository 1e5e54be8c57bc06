import type { Tables } from "../api/types";
import { sourcesPanel } from "../app/panels";
import type { Loaded } from "../lib/use-load";
import { ConnectButton } from "../setup/ConnectButton";
import { Dialog } from "../widgets/Dialog";
import { FunctionList } from "./FunctionList";
import { TableList } from "./TableList";
import { UploadArea } from "./UploadArea";

export function SourcesPanel({ tables }: { tables: Loaded<Tables> }) {
  if (!sourcesPanel.open.value) return null;
  const content = (
    <div class="sources-content">
      <UploadArea />
      <ConnectButton />
      <FunctionList />
      <TableList tables={tables} />
    </div>
  );
  if (!sourcesPanel.docked.value) {
    return (
      <Dialog title="Sources" variant="drawer-end" onClose={sourcesPanel.closeDrawer}>
        {content}
      </Dialog>
    );
  }
  return (
    <aside class="sources" aria-label="Sources">
      <h2>Sources</h2>
      {content}
    </aside>
  );
}
