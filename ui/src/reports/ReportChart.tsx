import type { BlockView } from "../api/types";
import { useTheme } from "../app/theme";
import { ChartLoading, ChartView } from "../charts/ChartView";
import { useLoad } from "../lib/use-load";
import { Failure } from "../widgets/Notice";
import type { Report } from "./report";

export function ReportChart({ report, block }: { report: Report; block: BlockView }) {
  const dark = useTheme() === "dark";
  const { data, error, reload } = useLoad(`${block.rows_version} ${dark}`, (signal) =>
    report.api.chart(block.id, dark, signal),
  );
  const label = block.text || "Chart";
  if (error) return <Failure message={error} retry={reload} />;
  if (!data) return <ChartLoading />;
  return (
    <>
      {data.spec && <ChartView label={label} spec={data.spec} onView={() => {}} />}
      {data.svg && <img alt={label} src={`data:image/svg+xml,${encodeURIComponent(data.svg)}`} />}
      {data.note && <p class="hint">{data.note}</p>}
    </>
  );
}
