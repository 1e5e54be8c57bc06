import { signal } from "@preact/signals";
import { Database } from "lucide-preact";
import { useWorkspace } from "../app/workspace";
import { useLoad } from "../lib/use-load";
import { Dialog } from "../widgets/Dialog";
import { Failure, Loading, Notice } from "../widgets/Notice";
import { setupApi } from "./api";
import { setupVersion } from "./version";

/** The address to start with, while the dialog is open. */
const opened = signal<string | null>(null);

export function showConnections(address = ""): void {
  opened.value = address;
}

function close(): void {
  opened.value = null;
}

export function ConnectButton() {
  if (!useWorkspace().info.is_operator) return null;
  return (
    <>
      <button type="button" class="button" onClick={() => showConnections()}>
        <Database />
        Databases and buckets
      </button>
      <SourcesThatAreDown />
    </>
  );
}

/** Their tables would otherwise be missing without a word. */
function SourcesThatAreDown() {
  const isDialogOpen = opened.value !== null;
  const setup = useLoad(isDialogOpen ? null : String(setupVersion.value), setupApi.read);
  const down = setup.data?.sources.filter(({ error }) => error) ?? [];
  return (
    <>
      {down.map(({ name }) => (
        <Notice key={name} tone="warning">
          {name} is not connected, so its tables are missing.{" "}
          <button type="button" class="link-button" onClick={() => showConnections()}>
            See why
          </button>
        </Notice>
      ))}
    </>
  );
}

/** The dialog stands outside the panel of sources, which may close under it. */
export function ConnectionsOutlet() {
  return opened.value === null ? null : <ConnectionsDialog address={opened.value} />;
}

function ConnectionsDialog({ address }: { address: string }) {
  const code = useLoad("code", () => import("./Connections"));
  return (
    <Dialog title="Databases and buckets" onClose={close}>
      <Failure message={code.error} retry={code.reload} />
      {code.loading && <Loading />}
      {code.data && <code.data.Connections address={address} onDone={close} />}
    </Dialog>
  );
}
