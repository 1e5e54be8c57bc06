import type { TableApi } from "../api/conversation";
import type { Bar, ColumnProfile } from "../api/types";
import { formatCount, formatShare, plural } from "../lib/format";
import { useLoad } from "../lib/use-load";
import { Failure, Loading, Notice } from "../widgets/Notice";

export function ProfileView({ api }: { api: TableApi }) {
  const { data, error, loading, reload } = useLoad("profile", api.profile);
  return (
    <div class="stack">
      <Failure message={error} retry={reload} />
      {loading && <Loading>Profiling…</Loading>}
      {data?.note && <Notice tone="note">{data.note}</Notice>}
      {data && <p class="hint">{plural(data.rows, "row")}</p>}
      <ul class="profile" aria-label="Column profiles">
        {data?.columns.map((column) => (
          <ColumnCard key={column.name} column={column} rows={data.rows} />
        ))}
      </ul>
    </div>
  );
}

function ColumnCard({ column, rows }: { column: ColumnProfile; rows: number }) {
  const { name, type, missing, distinct, minimum, maximum, histogram, top } = column;
  return (
    <li class="card padded" aria-label={name}>
      <div class="spread">
        <h3 class="truncate" title={name}>
          {name}
        </h3>{" "}
        <span class="hint">{type}</span>
      </div>
      <p class="hint">
        {formatShare(missing, rows)} missing · {formatCount(distinct)} distinct
      </p>
      {histogram.length > 0 ? <Histogram bars={histogram} /> : <TopValues bars={top} />}
      {minimum !== null && (histogram.length > 0 || top.length === 0) && (
        <p class="spread hint">
          <span class="truncate">{minimum}</span> <span class="visually-hidden">to</span>{" "}
          <span class="truncate">{maximum}</span>
        </p>
      )}
    </li>
  );
}

function shareOfTallest(bars: Bar[], count: number): string {
  return `${(100 * count) / Math.max(1, ...bars.map((bar) => bar.count))}%`;
}

function Histogram({ bars }: { bars: Bar[] }) {
  const describe = ({ label, count }: Bar) => `${label}: ${formatCount(count)}`;
  return (
    <div class="histogram" role="img" aria-label={`Histogram. ${bars.map(describe).join("; ")}`}>
      {bars.map((bar, index) => (
        <span
          key={index}
          title={describe(bar)}
          style={{ height: shareOfTallest(bars, bar.count) }}
        />
      ))}
    </div>
  );
}

function TopValues({ bars }: { bars: Bar[] }) {
  return (
    <ul class="top-values" aria-label="Commonest values">
      {bars.map(({ label, count }) => (
        <li key={label} class="spread" style={{ "--share": shareOfTallest(bars, count) }}>
          <span class="truncate" title={label}>
            {label}
          </span>{" "}
          <span>{formatCount(count)}</span>
        </li>
      ))}
    </ul>
  );
}
