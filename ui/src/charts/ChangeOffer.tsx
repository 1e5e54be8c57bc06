import { useEffect, useState } from "preact/hooks";
import type { Item, View } from "vega";
import type { Chart, Column, JsonValue } from "../api/types";
import { useChat } from "../chat/chat";
import { findResult, resultName } from "../feed/results";
import { attempt } from "../widgets/notifications";
import { periodWords, timeOf } from "./period";

type Row = Record<string, unknown>;

interface Props {
  view: View;
  chart: Chart;
  spec: JsonValue;
  resultId: string;
}

function rowsOf(spec: JsonValue): Row[] {
  return (spec as { data?: { values?: Row[] } } | null)?.data?.values ?? [];
}

/** The words for what was clicked: "in May 2024", or "in May 2024 for Spain". */
function describe(row: Row, chart: Chart, x: Column, rows: Row[]): string | undefined {
  const holdsYears = x.type !== "date" && x.type !== "timestamp";
  if (holdsYears && !/(^|[\W_])year$/i.test(x.name)) return undefined;
  // A forecast has no rows to look into.
  if (chart.y === null || row[chart.y] === null) return undefined;
  const time = timeOf(row[x.name], holdsYears);
  const allTimes = rows.flatMap((other) => timeOf(other[x.name], holdsYears) ?? []);
  const period = time === undefined ? undefined : periodWords(time, allTimes);
  if (!period) return undefined;
  const keys = [chart.color, chart.facet].flatMap((key) => (key && key !== x.name ? [key] : []));
  const groups = keys.map((key) => ` for ${key.replaceAll("_", " ")} ${String(row[key])}`);
  return `in ${period}${groups.join("")}`;
}

/** Offers to explain the change at the point of a time series that was clicked. */
export function ChangeOffer({ view, chart, spec, resultId }: Props) {
  const chat = useChat();
  const [clicked, setClicked] = useState<Row>();

  useEffect(() => {
    const listener = (_: unknown, item: Item | null | undefined) => {
      // A line stands for all its points, and its datum is only the first.
      const isOnePoint = item?.mark.marktype === "symbol" || item?.mark.marktype === "rect";
      setClicked(isOnePoint ? item.datum : undefined);
    };
    setClicked(undefined);
    view.addEventListener("click", listener);
    return () => void view.removeEventListener("click", listener);
  }, [view]);

  const result = findResult(chat.results.value, resultId);
  const x = result?.item.columns.find(({ name }) => name === chart.x);
  const isSeries = ["line", "bar", "area"].includes(chart.mark);
  const words = clicked && x && isSeries && describe(clicked, chart, x, rowsOf(spec));
  if (!result || !words) return null;
  const question = `Explain the change ${words}`;
  return (
    <p class="chart-offer" role="status">
      <button
        type="button"
        class="button pill"
        disabled={chat.busy.value}
        onClick={() => attempt(() => chat.ask(`${question} in ${resultName(result)}`))}
      >
        {question}
      </button>
    </p>
  );
}
