import { Pin } from "lucide-preact";
import { useState } from "preact/hooks";
import { ApiError, CONFLICT } from "../api/http";
import { dashboardPath } from "../app/route";
import { useWorkspace } from "../app/workspace";
import { useChat } from "../chat/chat";
import { submitting } from "../lib/events";
import { useAction } from "../lib/use-action";
import { Dialog } from "../widgets/Dialog";
import { IconButton } from "../widgets/IconButton";
import { Failure } from "../widgets/Notice";
import { notify } from "../widgets/notifications";
import { Select } from "../widgets/Select";

export function PinButton({ item, label }: { item: number; label: string }) {
  const [open, setOpen] = useState(false);
  return (
    <>
      <IconButton icon={Pin} label={label} onClick={() => setOpen(true)} />
      {open && <PinDialog item={item} onClose={() => setOpen(false)} />}
    </>
  );
}

function PinDialog({ item, onClose }: { item: number; onClose: () => void }) {
  const { api, tables } = useChat();
  const isAboutDashboard = tables.value.some(({ source }) => source === "dashboard");
  const { dashboards } = useWorkspace();
  const targets = dashboards.data?.filter(({ pinned }) => pinned) ?? [];
  const [dashboard, setDashboard] = useState(targets[0]?.id ?? null);
  const [title, setTitle] = useState("My dashboard");
  const [dataChanged, setDataChanged] = useState(false);
  const { busy, problem, run } = useAction();

  async function pin() {
    const target = dashboard ? { dashboard } : { title: title.trim() };
    try {
      const { id } = await api.pin(item, { ...target, allow_changed: dataChanged });
      dashboards.reload();
      onClose();
      notify({ text: "Pinned.", link: { label: "Open the dashboard", href: dashboardPath(id) } });
    } catch (error) {
      // The query no longer gives the rows on screen.
      if (error instanceof ApiError && error.status === CONFLICT) setDataChanged(true);
      throw error;
    }
  }

  return (
    <Dialog title="Pin to a dashboard" onClose={onClose}>
      <form class="stack" onSubmit={submitting(() => run(pin))}>
        {targets.length > 0 && (
          <Select
            label="Dashboard"
            value={dashboard}
            options={targets.map(({ id, title }) => [id, title])}
            none="A new dashboard"
            onChange={setDashboard}
          />
        )}
        {dashboard === null && (
          <label class="field">
            Title of the new dashboard
            <input
              required
              value={title}
              onInput={(event) => setTitle(event.currentTarget.value)}
            />
          </label>
        )}
        {isAboutDashboard && dashboard !== null && (
          <p class="hint">
            On the dashboard that you asked about, the tile follows that dashboard's filters, so its
            numbers may differ from these.
          </p>
        )}
        <Failure message={problem?.error} />
        <div class="button-row end">
          <button type="submit" class="button primary" data-autofocus disabled={busy}>
            {dataChanged ? "Pin with today's data" : "Pin"}
          </button>
        </div>
      </form>
    </Dialog>
  );
}
