import { computed } from "@preact/signals";
import { SlidersHorizontal } from "lucide-preact";
import { useMemo, useState } from "preact/hooks";
import type { View } from "vega";
import { useChat } from "../chat/chat";
import { PinButton } from "../dashboard/PinButton";
import type { ItemOf } from "../feed/feed";
import { findResult, formatsVersion, rowsVersion } from "../feed/results";
import { useLoad } from "../lib/use-load";
import { IconButton } from "../widgets/IconButton";
import { Failure, Notice } from "../widgets/Notice";
import { WhenNear } from "../widgets/WhenNear";
import { ChangeOffer } from "./ChangeOffer";
import { ChartEditor } from "./ChartEditor";
import { ChartLoading, ChartView } from "./ChartView";
import { ImageMenu } from "./ImageMenu";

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

function LoadedChart({
  id,
  item,
  revision,
  result,
}: Props & { result: ItemOf<"result"> | undefined }) {
  const { api, readOnly } = useChat();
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

  return (
    <>
      <Failure message={error} retry={reload} />
      <div class="chart-frame" aria-busy={loading}>
        {data ? (
          <ChartView
            label={title ? `Chart: ${title}` : "Chart"}
            spec={data.spec}
            onView={setView}
          />
        ) : (
          loading && <ChartLoading />
        )}
        <div class="tools">
          {!readOnly.value && (
            <>
              <IconButton
                icon={SlidersHorizontal}
                label="Edit chart"
                aria-expanded={editing}
                onClick={() => setEditing(!editing)}
              />
              <PinButton item={id} label="Pin chart" />
            </>
          )}
          {view && <ImageMenu view={view} name={title ?? "chart"} />}
        </div>
      </div>
      {view && data && item.chart && !readOnly.value && !result?.stale && (
        <ChangeOffer view={view} chart={item.chart} spec={data.spec} resultId={item.result} />
      )}
      {data?.note && <Notice tone="note">{data.note}</Notice>}
      {editing && (
        <ChartEditor id={id} item={item} spec={data?.spec ?? null} columns={result?.columns} />
      )}
    </>
  );
}
