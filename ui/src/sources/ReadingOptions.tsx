import { useEffect, useRef, useState } from "preact/hooks";
import type { TableApi } from "../api/conversation";
import type { Kind, ReadOptions, TableInfo } from "../api/types";
import { submitting } from "../lib/events";
import { useAction } from "../lib/use-action";
import { useDebounced } from "../lib/use-debounced";
import { useLoad } from "../lib/use-load";
import { RowGrid } from "../results/RowGrid";
import { Disclosure } from "../widgets/Disclosure";
import { Failure, Loading } from "../widgets/Notice";
import { Select } from "../widgets/Select";
import { Notes } from "./Notes";
import { ReadingFields } from "./ReadingFields";
import { RowChoices } from "./RowChoices";
import { CONTROLS, type Control } from "./reading-controls";

const KINDS: Kind[] = ["text", "integer", "number", "decimal", "boolean", "date", "timestamp"];

interface Props {
  table: TableInfo;
  api: TableApi;
  /** The control to start at, when a note led here. */
  control?: Control;
  onApplied: () => void;
}

/** Overrides what the reader decided about a file, with a preview of the outcome. */
export function ReadingOptions({ table, api, control, onApplied }: Props) {
  const [options, setOptions] = useState<ReadOptions>(table.options ?? {});
  const settled = useDebounced(options);
  const preview = useLoad(JSON.stringify(settled), (signal) =>
    api.preview(settled, table.version, signal),
  );
  const { busy, problem, run } = useAction();
  const change = (part: ReadOptions) => setOptions({ ...options, ...part });
  const columns = preview.data?.page.columns ?? table.columns;
  // A type set for a column that other options have since renamed must stay within reach.
  const names = new Set([...columns.map(({ name }) => name), ...Object.keys(options.types ?? {})]);

  const form = useRef<HTMLFormElement>(null);
  // A new object each time, so that the same link works again.
  const [wanted, setWanted] = useState(control && { control });
  const wantsRows = wanted?.control === "skip_rows" || wanted?.control === "keep_rows";
  useEffect(() => {
    if (!wanted) return;
    const holder = form.current?.querySelector(`[data-control~="${wanted.control}"]`);
    holder?.querySelector<HTMLElement>("input, select, button")?.focus();
  }, [wanted]);

  function setType(column: string, kind: Kind | null) {
    const { [column]: _old, ...others } = options.types ?? {};
    change({ types: kind ? { ...others, [column]: kind } : others });
  }

  return (
    <form
      ref={form}
      class="stack"
      onSubmit={submitting(() => run(() => api.setOptions(options, table.version).then(onApplied)))}
    >
      <ReadingFields options={options} change={change} />
      <div data-control="types">
        <Disclosure
          summary={CONTROLS.types}
          openFor={wanted?.control === "types" ? wanted : undefined}
        >
          <div class="field-grid">
            {[...names].map((name) => (
              <Select
                key={name}
                label={name}
                value={options.types?.[name]}
                options={KINDS.map((kind) => [kind, kind])}
                none="Automatic"
                onChange={(kind) => setType(name, kind)}
              />
            ))}
          </div>
        </Disclosure>
      </div>
      <div data-control="skip_rows keep_rows">
        <Disclosure summary={CONTROLS.keep_rows} openFor={wantsRows ? wanted : undefined}>
          {preview.data?.outline.length === 0 && (
            <p class="hint">
              No lines are listed. If this table holds several uploads, choose rows in each file’s
              own table. An appended file has none, so leave its row out in your query.
            </p>
          )}
          <RowChoices outline={preview.data?.outline ?? []} options={options} change={change} />
        </Disclosure>
      </div>
      <Failure message={problem?.error ?? preview.error} />
      {!preview.data && preview.loading && <Loading />}
      {preview.data && !preview.error && (
        <div class="stack" aria-busy={preview.loading}>
          <div class="card preview">
            <RowGrid label="Preview" page={preview.data.page} />
          </div>
          <Notes notes={preview.data.notes} onControl={(control) => setWanted({ control })} />
        </div>
      )}
      <div class="button-row end">
        <button type="submit" class="button primary" disabled={busy}>
          {busy ? "Reading…" : "Apply"}
        </button>
      </div>
    </form>
  );
}
