import {
  CloudDownload,
  Database,
  Eye,
  EyeOff,
  FileSpreadsheet,
  Library,
  RefreshCw,
  Shield,
  Table2,
  Trash2,
} from "lucide-preact";
import { useState } from "preact/hooks";
import type { TableApi } from "../api/conversation";
import type { Fetched, TableInfo } from "../api/types";
import { sourcesPanel } from "../app/panels";
import { useChat } from "../chat/chat";
import { formatValue, plural } from "../lib/format";
import { useAction } from "../lib/use-action";
import { LibraryDialog } from "../library/LibraryDialog";
import { SaveButton } from "../library/SaveButton";
import { confirmFirst } from "../widgets/Confirmation";
import { Disclosure } from "../widgets/Disclosure";
import { IconButton } from "../widgets/IconButton";
import { Failure } from "../widgets/Notice";
import { Time } from "../widgets/Time";
import { ColumnList } from "./ColumnList";
import { ExposureDialog } from "./ExposureDialog";
import { Notes } from "./Notes";
import type { Control } from "./reading-controls";
import { TableDialog } from "./TableDialog";

const ICONS = {
  file: Table2,
  upload: FileSpreadsheet,
  function: CloudDownload,
  database: Database,
  memory: Table2,
};

export function TableCard({ table, defaultOpen }: { table: TableInfo; defaultOpen: boolean }) {
  const chat = useChat();
  const [dialog, setDialog] = useState<"explore" | "exposure" | "library" | null>(null);
  const [control, setControl] = useState<Control>();
  const { problem, run } = useAction();
  const { name, hidden, notes } = table;
  const withTable = (action: (api: TableApi) => unknown) =>
    run(async () => action((await chat.ensure()).table(name)));

  function explore(at?: Control) {
    setControl(at);
    withTable(() => setDialog("explore"));
  }

  function summarize() {
    sourcesPanel.closeDrawer();
    run(() => chat.ask(`Summarize ${name}`));
  }

  function remove() {
    const files = chat.tables.peek().filter(({ part_of }) => part_of === name);
    confirmFirst({
      title: "Remove this table?",
      text: `“${name}” will be removed from this conversation${files.length > 0 ? `, with its ${plural(files.length, "file")}` : ""}.`,
      verb: "Remove",
      action: () => chat.api.table(name).remove(),
    });
  }

  return (
    <li class="card source" aria-label={name}>
      <Disclosure summary={<TableSummary table={table} />} defaultOpen={defaultOpen}>
        {table.description && <p dir="auto">{table.description}</p>}
        <ColumnList table={table} />
        <Notes notes={notes} onControl={table.options ? explore : undefined} />
        {table.fetched ? <Provenance {...table.fetched} /> : <p class="hint">{whereFrom(table)}</p>}
        <Failure message={problem?.error} />
        <div class="source-tools">
          <button type="button" class="button" onClick={() => explore()}>
            Explore
          </button>
          {!hidden && (
            <button type="button" class="button" disabled={chat.busy.value} onClick={summarize}>
              Summarize
            </button>
          )}
          <IconButton
            icon={Shield}
            label="What the model sees"
            onClick={() => withTable(() => setDialog("exposure"))}
          />
          <IconButton
            icon={hidden ? EyeOff : Eye}
            label="Hide from the model"
            aria-pressed={hidden}
            onClick={() => withTable((api) => api.setHidden(!hidden))}
          />
          {table.fetched && (
            <IconButton
              icon={RefreshCw}
              label="Refresh"
              disabled={chat.busy.value}
              onClick={() => withTable((api) => api.refresh())}
            />
          )}
          {table.saved ? (
            <IconButton
              icon={Library}
              label="Show in the library"
              onClick={() => setDialog("library")}
            />
          ) : (
            table.own && (
              <SaveButton name={name} save={(saveAs) => chat.api.table(name).save(saveAs)} />
            )
          )}
          {table.own && <IconButton icon={Trash2} label="Remove" onClick={remove} />}
        </div>
      </Disclosure>
      {dialog === "explore" && (
        <TableDialog table={table} control={control} onClose={() => setDialog(null)} />
      )}
      {dialog === "exposure" && <ExposureDialog table={table} onClose={() => setDialog(null)} />}
      {dialog === "library" && <LibraryDialog onClose={() => setDialog(null)} />}
    </li>
  );
}

function TableSummary({ table }: { table: TableInfo }) {
  const { name, hidden, rows, columns, notes } = table;
  const originIcon = table.saved ? Library : (ICONS[table.origin] ?? Table2);
  const Icon = hidden ? EyeOff : originIcon;

  const facts: string[] = [];
  if (rows !== null) facts.push(plural(rows, "row"));
  facts.push(plural(columns.length, "column"));
  if (notes.length > 0) facts.push(plural(notes.length, "note"));
  if (table.part_of) facts.push(`part of ${table.part_of}`);
  if (hidden) facts.push("hidden from the model");

  return (
    <>
      <Icon />
      <span class="source-title">
        <strong>{name}</strong> <span class="hint">{facts.join(" · ")}</span>
      </span>
    </>
  );
}

function whereFrom({ source, saved, listed, part_of }: TableInfo): string {
  if (saved) return source === "library" ? "From your library" : "Published by someone else";
  if (part_of) return `From ${source}. The model sees it as a part of ${part_of}.`;
  if (listed === false) return "A newer upload took its place. Only typed SQL reads it.";
  return `From ${source}`;
}

function Provenance({ function: name, args, at }: Fetched) {
  const given = Object.entries(args).map(([key, value]) => `${key}: ${formatValue(value)}`);
  return (
    <p class="hint">
      From {name}({given.join(", ")}), fetched <Time at={at} />
    </p>
  );
}
