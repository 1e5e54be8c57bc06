import { ChartNoAxesColumn } from "lucide-preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { View } from "vega";
import { toProblem } from "../api/http";
import type { JsonValue } from "../api/types";
import { useTheme } from "../app/theme";
import { useLatest } from "../lib/use-latest";
import { useLoad } from "../lib/use-load";
import { Failure, Loading } from "../widgets/Notice";
import { Scrollable } from "../widgets/Scrollable";
import type { DrawnChart } from "./draw";
import { isEmpty } from "./spec";

interface Props {
  label: string;
  spec: JsonValue;
  /** Called with each new view, once it is drawn. */
  onView: (view: View) => void;
}

export function ChartView({ label, spec, onView }: Props) {
  const container = useRef<HTMLDivElement>(null);
  const library = useLoad("vega", () => import("./draw"));
  const [failure, setFailure] = useState<string>();
  const latestOnView = useLatest(onView);
  const theme = useTheme();
  const [layouts, setLayouts] = useState(0);
  const hasNoRows = isEmpty(spec);

  // biome-ignore lint/correctness/useExhaustiveDependencies: each new layout needs a new view
  useLayoutEffect(() => {
    const element = container.current;
    if (!library.data || !element) return;
    const { drawChart } = library.data;
    let chart: DrawnChart | undefined;
    let current = true;

    const draw = async () => {
      // Holding the old height keeps the page from jumping while the chart is replaced.
      element.style.minHeight = `${element.offsetHeight}px`;
      chart = drawChart(element, spec, theme, () => setLayouts((count) => count + 1));
      await chart.ready;
      if (current) latestOnView.current(chart.view);
    };
    setFailure(undefined);
    draw()
      .catch((error) => {
        if (!current) return;
        element.replaceChildren();
        setFailure(`This chart could not be drawn: ${toProblem(error).error}`);
      })
      .finally(() => element.style.removeProperty("min-height"));

    return () => {
      current = false;
      chart?.destroy();
    };
  }, [library.data, spec, theme, latestOnView, layouts]);

  return (
    <>
      <Failure message={failure} />
      <Failure message={library.error} retry={library.reload} />
      {library.loading && <ChartLoading />}
      {hasNoRows && <ChartNoAxesColumn class="chart-empty" aria-hidden="true" />}
      <Scrollable label={label} class="chart-box">
        <div ref={container} class="chart" hidden={hasNoRows} />
      </Scrollable>
    </>
  );
}

export function ChartLoading() {
  return (
    <div class="chart-loading">
      <Loading>Drawing…</Loading>
    </div>
  );
}
