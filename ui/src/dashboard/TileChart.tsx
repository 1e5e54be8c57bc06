import { useEffect, useMemo, useRef } from "preact/hooks";
import type { View } from "vega";
import type { Content, JsonValue, Tile, Values } from "../api/types";
import { useTheme } from "../app/theme";
import { ChartView } from "../charts/ChartView";
import { temporalColumns, withHeight } from "../charts/spec";
import { sameJson } from "../lib/json";
import { TYPING_PAUSE_MS } from "../lib/use-debounced";
import { useLatest } from "../lib/use-latest";
import { Notice } from "../widgets/Notice";
import { mapSelectionState, selectionState } from "./selection";
import type { Dashboard } from "./use-dashboard";

interface Props {
  dashboard: Dashboard;
  tile: Tile;
  content: Extract<Content, { kind: "chart" }>;
  /** The state that the content was fetched with, and so the selection that its spec starts with. */
  loadedFor: Values;
  reload: () => void;
  onView: (view: View) => void;
}

export function TileChart({ dashboard, tile, content, loadedFor, reload, onView }: Props) {
  const { drawing, selector } = content;
  const spec = useMemo(() => withHeight(drawing.spec, tile.height), [drawing.spec, tile.height]);
  const brushed = useRef<JsonValue | undefined>(undefined);
  const settling = useRef<ReturnType<typeof setTimeout> | undefined>(undefined);
  const latest = useLatest(dashboard);
  const theme = useTheme();

  // A fresh view shows the selection that its spec was fetched with.
  const startsWith = selector ? loadedFor[selector.key] : undefined;
  // biome-ignore lint/correctness/useExhaustiveDependencies: a new spec or theme makes a fresh view
  useEffect(() => {
    brushed.current = startsWith;
  }, [spec, theme]);

  // The tile's key ignores its own selection. When that changes elsewhere, as by its chip, or is
  // lost in a redraw, the spec is fetched again, and the server puts the brush back.
  const wanted = selector ? dashboard.state[selector.key] : undefined;
  const upToDate = selector !== null && sameJson(wanted, dashboard.draft[selector.key]);
  useEffect(() => {
    if (!upToDate || sameJson(wanted, brushed.current)) return;
    brushed.current = wanted;
    reload();
  });

  useEffect(() => () => clearTimeout(settling.current), []);

  function listen(view: View) {
    onView(view);
    if (!selector) return;
    const store = `${selector.param}_store`;
    const read = () =>
      selector.on_map
        ? mapSelectionState(view, selector)
        : selectionState(view.data(store), selector.fields, temporalColumns(spec));
    let reported = read();
    const report = () => {
      const selection = read();
      if (sameJson(selection, reported)) return;
      reported = selection;
      brushed.current = selection;
      const { board, change, changeNow } = latest.current;
      (board.manual ? change : changeNow)(selector.key, selection);
    };
    const reportAfterPause = () => {
      clearTimeout(settling.current);
      settling.current = setTimeout(report, selector.interval ? TYPING_PAUSE_MS : 0);
    };
    // A map's store lists the points in the brush, so it does not change with every move.
    if (selector.on_map) view.addSignalListener(`${selector.param}_tuple`, reportAfterPause);
    else view.addDataListener(store, reportAfterPause);
  }

  return (
    <>
      <ChartView
        label={tile.title ? `Chart: ${tile.title}` : "Chart"}
        spec={spec}
        onView={listen}
      />
      {selector && (
        <p class="hint tile-hint">
          {selector.interval ? "Drag across" : "Click in"} the chart to filter the other views.
        </p>
      )}
      {drawing.note && <Notice tone="note">{drawing.note}</Notice>}
    </>
  );
}
