import { useState } from "preact/hooks";
import type { TableInfo } from "../api/types";
import { useChat } from "../chat/chat";
import { PagedTable } from "../results/PagedTable";
import { Dialog } from "../widgets/Dialog";
import { Tabs } from "../widgets/Tabs";
import { ProfileView } from "./ProfileView";
import { ReadingOptions } from "./ReadingOptions";
import type { Control } from "./reading-controls";

interface Props {
  table: TableInfo;
  /** Opens the reading options at this control. */
  control?: Control;
  onClose: () => void;
}

export function TableDialog({ table, control, onClose }: Props) {
  const api = useChat().api.table(table.name);
  const [tab, setTab] = useState(control ? 2 : 0);
  const titles = ["Rows", "Profile", ...(table.options ? ["Reading options"] : [])];
  return (
    <Dialog title={table.name} variant="wide" onClose={onClose}>
      <Tabs label="Views of the table" titles={titles} selected={tab} onSelect={setTab}>
        {tab === 0 && (
          <div class="card">
            <PagedTable label={table.name} load={api.rows} />
          </div>
        )}
        {tab === 1 && <ProfileView api={api} />}
        {tab === 2 && (
          // Lines that were chosen in an earlier file are other rows in a new one.
          <ReadingOptions
            key={table.version}
            table={table}
            api={api}
            control={control}
            onApplied={onClose}
          />
        )}
      </Tabs>
    </Dialog>
  );
}
