import { computed } from "@preact/signals";
import { MousePointerClick, SlidersHorizontal } from "lucide-preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Item, View } from "vega";
import { useChat } from "../chat/chat";
import { PinButton } from "../dashboard/PinButton";
import type { ItemOf } from "../feed/feed";
import { findResult, formatsVersion, rowsVersion } from "../feed/results";
import { useLoad } from "../lib/use-load";
import { IconButton } from "../widgets/IconButton";
import { Failure, Notice } from "../widgets/Notice";
import { attempt } from "../widgets/notifications";
import { WhenNear } from "../widgets/WhenNear";
import { ChartLoading, ChartView } from "./ChartView";
import { ImageMenu } from "./ImageMenu";
import type { Row } from "./spec";

const USUAL_HEIGHT = 300;

interface Props {
  id: number;
  item: ItemOf<"chart">;
  revision: number;
  eager: boolean;
}

/** The result that a chart draws, which may be in an earlier turn. */
function useResult(resultId: string): ItemOf<"result"> | undefined {
  const { results } = useChat();
  const found = useMemo(
    () => computed(() => findResult(results.value, resultId)?.item),
    [results, resultId],
  );
  return found.value;
}

export function ChartCard(props: Props) {
  const result = useResult(props.item.result);
  return (
    <div class={result?.stale ? "card chart-card stale" : "card chart-card"}>
      {result?.stale && (
        <Notice tone="warning">Stale: this chart draws a result that is out of date.</Notice>
      )}
      <WhenNear eager={props.eager} height={USUAL_HEIGHT}>
        <LoadedChart {...props} result={result} />
      </WhenNear>
    </div>
  );
}

/** The mark that was last clicked. An empty choice opens the panel with no mark. */
function useChosenMark(view: View | undefined) {
  const [chosen, setChosen] = useState<{ datum?: Row }>();
  useEffect(() => {
    const listener = (_: unknown, item: Item | null | undefined) => {
      // A line stands for all its points, and its datum is only the first.
      const isOneMark = ["symbol", "rect", "arc", "shape", "text"].includes(
        item?.mark.marktype ?? "",
      );
      const isData = (item?.mark as { role?: string } | undefined)?.role === "mark";
      setChosen(item && isOneMark && isData ? { datum: item.datum } : undefined);
    };
    view?.addEventListener("click", listener);
    return () => void view?.removeEventListener("click", listener);
  }, [view]);
  return [chosen, setChosen] as const;
}

function LoadedChart({
  id,
  item,
  revision,
  result,
}: Props & { result: ItemOf<"result"> | undefined }) {
  const { api, readOnly, results } = useChat();
  const [view, setView] = useState<View>();
  const [editing, setEditing] = useState(false);
  // A reconnection resets revisions, so the item itself is part of the key.
  const version = JSON.stringify([
    revision,
    item,
    result && [rowsVersion(result), formatsVersion(result)],
  ]);
  const { data, error, loading, reload } = useLoad(version, (signal) => api.drawing(id, signal));
  const title = item.chart?.title;
  const [chosen, setChosen] = useChosenMark(view);
  const tools = useRef<HTMLDivElement>(null);
  const editor = useLoad(editing ? "editor" : null, () => import("./ChartEditor"));
  const panel = useLoad(chosen ? "panel" : null, () => import("./MarkPanel"));
  const { chart } = item;
  const canChange = chart && !item.custom && !readOnly.value;
  const hasKeys = Boolean((data?.spec as { usermeta?: { keys?: unknown } })?.usermeta?.keys);
  const canExplore = canChange && hasKeys && !result?.stale;
  const message = chosen && findResult(results.value, item.result);

  function closePanel() {
    setChosen(undefined);
    tools.current
      ?.querySelector<HTMLElement>('[aria-label="Explore a mark"]')
      ?.focus({ preventScroll: true });
  }

  return (
    <>
      <Failure message={error} retry={reload} />
      <div class={canExplore ? "chart-frame explorable" : "chart-frame"} aria-busy={loading}>
        {data ? (
          <ChartView
            label={title ? `Chart: ${title}` : "Chart"}
            spec={data.spec}
            onView={setView}
          />
        ) : (
          loading && <ChartLoading />
        )}
        <div class="tools" ref={tools}>
          {!readOnly.value && (
            <>
              <IconButton
                icon={SlidersHorizontal}
                label="Edit chart"
                aria-expanded={editing}
                onClick={() => setEditing(!editing)}
              />
              {canExplore && (
                <IconButton
                  icon={MousePointerClick}
                  label="Explore a mark"
                  aria-expanded={chosen !== undefined}
                  onClick={() => setChosen(chosen ? undefined : {})}
                />
              )}
              <PinButton item={id} label="Pin chart" />
            </>
          )}
          {view && <ImageMenu view={view} name={title ?? "chart"} />}
        </div>
      </div>
      {canExplore && chosen && data && message && panel.data && (
        <panel.data.MarkPanel
          id={id}
          chart={chart}
          spec={data.spec}
          result={message}
          datum={chosen.datum}
          onClose={closePanel}
        />
      )}
      {data?.note && (
        <Notice tone="note">
          {data.note}{" "}
          {canChange && Boolean(chart.filters?.length) && (
            <button
              type="button"
              class="link-button"
              onClick={() =>
                attempt(() => api.changeChart(id, { chart: { ...chart, filters: [] } }))
              }
            >
              Clear the filter
            </button>
          )}
        </Notice>
      )}
      <Failure
        message={editor.error ?? panel.error}
        retry={editor.error ? editor.reload : panel.reload}
      />
      {editing && editor.data && (
        <editor.data.ChartEditor
          id={id}
          item={item}
          spec={data?.spec ?? null}
          columns={result?.columns}
        />
      )}
    </>
  );
}
