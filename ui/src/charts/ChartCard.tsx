import { SlidersHorizontal } from "lucide-preact";
import { useState } from "preact/hooks";
import type { View } from "vega";
import type { Column } from "../api/types";
import { useChat } from "../chat/chat";
import { PinButton } from "../dashboard/PinButton";
import type { ItemOf } from "../feed/feed";
import { useLoad } from "../lib/use-load";
import { IconButton } from "../widgets/IconButton";
import { Failure, Notice } from "../widgets/Notice";
import { WhenNear } from "../widgets/WhenNear";
import { ChartEditor } from "./ChartEditor";
import { ChartLoading, ChartView } from "./ChartView";
import { ImageMenu } from "./ImageMenu";

const USUAL_HEIGHT = 300;

interface Props {
  id: number;
  item: ItemOf<"chart">;
  revision: number;
  eager: boolean;
  /** Missing when the chart is of an earlier turn's result. */
  columns: Column[] | undefined;
}

export function ChartCard(props: Props) {
  return (
    <div class="card chart-card">
      <WhenNear eager={props.eager} height={USUAL_HEIGHT}>
        <LoadedChart {...props} />
      </WhenNear>
    </div>
  );
}

function LoadedChart({ id, item, revision, columns }: Props) {
  const { api, readOnly } = useChat();
  const [view, setView] = useState<View>();
  const [editing, setEditing] = useState(false);
  // A reconnection resets revisions, so the item itself is part of the key.
  const { data, error, loading, reload } = useLoad(JSON.stringify([revision, item]), (signal) =>
    api.drawing(id, signal),
  );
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
      {data?.note && <Notice tone="note">{data.note}</Notice>}
      {editing && <ChartEditor id={id} item={item} spec={data?.spec ?? null} columns={columns} />}
    </>
  );
}
