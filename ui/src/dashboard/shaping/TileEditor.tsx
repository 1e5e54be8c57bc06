import { useEffect, useState } from "preact/hooks";
import { toProblem } from "../../api/http";
import type { DraftLook, Problem, TileDraft, TilePreview } from "../../api/types";
import { ChartView } from "../../charts/ChartView";
import { withoutData } from "../../charts/spec";
import { CodeEditor } from "../../editor/CodeEditor";
import { useLoad } from "../../lib/use-load";
import { RowGrid } from "../../results/RowGrid";
import { Dialog } from "../../widgets/Dialog";
import { Failure, Loading, Notice } from "../../widgets/Notice";
import { Select } from "../../widgets/Select";
import { LookControls } from "./LookControls";
import { QueryBuilder } from "./QueryBuilder";
import { type ShapingProps, useDialogEdit } from "./use-dialog-edit";

const KINDS: [DraftLook["kind"], string][] = [
  ["figure", "Figure"],
  ["chart", "Chart"],
  ["table", "Table"],
];
/** Half a query is not worth running. */
const PREVIEW_PAUSE_MS = 700;

interface Props extends ShapingProps {
  tab: string;
  /** Without one, a tile is added. */
  tile?: string;
  initial: TileDraft;
}

/** A tile's query and look, beside what they give. Nothing changes until it is saved. */
export function TileEditor(props: Props) {
  const { dashboard, pins, shaper, tab, tile, initial } = props;
  const [title, setTitle] = useState(initial.title ?? "");
  const [look, setLook] = useState(initial.look);
  const [isLookValid, setLookValid] = useState(true);
  /** The query as it was put into the editor, as it is there now, and as it was last run. */
  const [given, setGiven] = useState(initial.sql);
  const [sql, setSql] = useState(given);
  const [ran, setRan] = useState(given);
  const { busy, problem, save, close, verb } = useDialogEdit(props);

  useEffect(() => {
    const timer = setTimeout(() => setRan(sql), PREVIEW_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [sql]);

  const outcome = useLoad<{ preview?: TilePreview; failure?: Problem }>(
    ran.trim() ? JSON.stringify([ran, look]) : null,
    (signal) =>
      dashboard.api.preview(tile ?? null, { title: null, sql: ran, look }, signal).then(
        (preview) => ({ preview }),
        (error) => ({ failure: toProblem(error) }),
      ),
  );
  const { preview, failure } = outcome.data ?? {};
  // What was left open shows as the server chose it.
  const isOpen = (look.kind === "chart" && !look.chart) || (look.kind === "figure" && !look.field);
  const shownLook = isOpen && preview?.look.kind === look.kind ? preview.look : look;
  const drawn = preview?.content?.kind === "chart" ? preview.content.drawing.spec : null;

  function chooseKind(kind: DraftLook["kind"] | null) {
    setLookValid(true);
    if (kind === initial.look.kind) setLook(initial.look);
    else if (kind === "chart") setLook({ kind, chart: null });
    else if (kind === "figure") setLook({ kind, field: null, format: null });
    else if (kind === "custom") setLook({ kind, spec: withoutData(drawn) });
    else setLook({ kind: "table" });
  }

  function takeQuery(built: string) {
    setGiven(built);
    setSql(built);
    setRan(built);
    if (look.kind === "chart") setLook({ ...look, chart: null });
    if (look.kind === "figure") setLook({ ...look, field: null });
  }

  function submit() {
    const draft = { title: title.trim() || null, sql, look };
    if (tile) return save({ action: "set_tile", tile, draft });
    return save({ action: "add_tile", tab, draft }, (created) => {
      shaper.focusOn.value = created;
    });
  }

  const offersJson = drawn !== null || look.kind === "custom" || initial.look.kind === "custom";
  const names = pins.tables.map(({ name }) => name).join(", ");
  return (
    <Dialog title={tile ? "Edit tile" : "Add a tile"} variant="wide" onClose={close}>
      <div class="tile-editor">
        <div class="stack">
          <div class="tile-editor-head">
            <label class="field">
              Title
              <input
                data-autofocus
                dir="auto"
                value={title}
                placeholder={preview?.title}
                onInput={(event) => setTitle(event.currentTarget.value)}
              />
            </label>
            <Select
              label="Show as"
              value={look.kind}
              options={offersJson ? [...KINDS, ["custom", "Vega-Lite"]] : KINDS}
              onChange={chooseKind}
            />
          </div>
          {!tile && pins.tables.length > 0 && sql === given && (
            <QueryBuilder tables={pins.tables} look={look.kind} onQuery={takeQuery} />
          )}
          <CodeEditor
            key={given}
            language="sql"
            label="Query"
            leavesFocus
            initial={given}
            problem={sql === ran ? (failure ?? null) : null}
            onChange={setSql}
            onRun={setRan}
          />
          <p class="hint">
            It can read {names && `${names}, and `}the server's tables. Filters apply before it
            runs.
          </p>
          <LookControls
            look={shownLook}
            columns={preview?.columns ?? []}
            onChange={setLook}
            onValidity={setLookValid}
          />
        </div>
        <section class="tile-preview" aria-label="Preview" aria-busy={outcome.loading}>
          <h3 class="eyebrow">Preview, without filters</h3>
          <Failure message={failure?.error ?? preview?.problem} />
          {outcome.loading && !outcome.data && <Loading />}
          {preview && <Preview preview={preview} title={title.trim() || preview.title} />}
        </section>
      </div>
      <Failure message={problem?.error} />
      <div class="button-row end">
        <button type="button" class="button" onClick={close}>
          Cancel
        </button>
        <button
          type="button"
          class="button primary"
          disabled={busy || !sql.trim() || !isLookValid}
          onClick={submit}
        >
          {verb}
        </button>
      </div>
    </Dialog>
  );
}

function Preview({
  preview: { content, warnings },
  title,
}: {
  preview: TilePreview;
  title: string;
}) {
  if (!content) return null;
  return (
    <div class="card tile">
      {content.kind === "indicator" ? (
        <dl class="indicator">
          <dt>{title}</dt>
          <dd>{content.value ?? <i class="absent">no value</i>}</dd>
        </dl>
      ) : (
        <p class="tile-header">{title}</p>
      )}
      {content.kind === "table" && <RowGrid label="First rows" page={content.page} />}
      {content.kind === "chart" && (
        <ChartView label="Preview of the chart" spec={content.drawing.spec} onView={() => {}} />
      )}
      {warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
    </div>
  );
}
