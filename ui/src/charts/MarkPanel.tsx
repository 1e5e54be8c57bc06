import { effect } from "@preact/signals";
import { Filter, FilterX, Split, Table2, TrendingUpDown, X } from "lucide-preact";
import { useId, useMemo, useState } from "preact/hooks";
import type { Chart, Column, JsonValue } from "../api/types";
import { type Chat, useChat } from "../chat/chat";
import { type ResultMessage, resultName } from "../feed/results";
import { focusOnMount, revealOnMount } from "../lib/events";
import { useLoad } from "../lib/use-load";
import { IconButton } from "../widgets/IconButton";
import { Menu } from "../widgets/Menu";
import { Failure } from "../widgets/Notice";
import { attempt } from "../widgets/notifications";
import { withFilter } from "./description";
import { type ChartMark, markOfDatum, marksOf, valueInWords } from "./marks";
import { periodWords, timeOf } from "./period";
import { type Row, rowsOf } from "./spec";

const MOST_LISTED = 500;

interface Props {
  id: number;
  chart: Chart;
  spec: JsonValue;
  result: ResultMessage;
  /** The mark that was clicked. Without one, the panel was opened by its button. */
  datum: Row | undefined;
  onClose: () => void;
}

/** The words for a point of a time series: "in May 2024", or "in May 2024 for country Spain". */
function periodOf({ row, picked }: ChartMark, chart: Chart, x: Column, rows: Row[]) {
  const holdsYears = x.type !== "date" && x.type !== "timestamp";
  if (holdsYears && !/(^|[\W_])year$/i.test(x.name)) return undefined;
  // A forecast has no rows to look into.
  if (chart.y === null || row[chart.y] === null) return undefined;
  if (!["line", "bar", "area"].includes(chart.mark)) return undefined;
  const time = timeOf(row[x.name], holdsYears);
  const allTimes = rows.flatMap((other) => timeOf(other[x.name], holdsYears) ?? []);
  const period = time === undefined ? undefined : periodWords(time, allTimes);
  if (!period) return undefined;
  const keys = Object.keys(picked.values).filter((key) => key !== x.name);
  const groups = keys.map((key) => ` for ${key.replaceAll("_", " ")} ${String(row[key])}`);
  return `in ${period}${groups.join("")}`;
}

/** Typed SQL is answered with a table alone, so its chart is asked for once that is there. */
async function askAndDraw(chat: Chat, sql: string): Promise<void> {
  const lastBefore = chat.results.peek().at(-1)?.id;
  await chat.ask(sql);
  let stopWatching = () => {};
  await new Promise<void>((resolve) => {
    stopWatching = effect(() => {
      if (!chat.busy.value) resolve();
    });
  });
  stopWatching();
  const made = chat.results.peek().at(-1);
  if (made && made.id !== lastBefore) await chat.api.changeChart(made.id, {});
}

/** Offers the rows of one mark, a breakdown of it, and a filter. */
export function MarkPanel({ id, chart, spec, result, datum, onClose }: Props) {
  const selectId = useId();
  const marks = useMemo(() => marksOf(spec, result.item.columns), [spec, result]);
  const [listed, setListed] = useState<{ place: number; after: Row | undefined }>();
  const clicked = datum ? markOfDatum(marks, datum) : 0;
  const place = listed && listed.after === datum ? listed.place : clicked;
  const mark = marks[place];
  if (!mark) return null;
  const first = Math.max(0, place - MOST_LISTED / 2);
  return (
    // biome-ignore lint/a11y/useSemanticElements: most of it is buttons, and a fieldset would need a legend
    <div
      ref={revealOnMount}
      class="mark-panel"
      role="group"
      aria-label="Explore a mark"
      onKeyDown={(event) => {
        if (event.key === "Escape" && !event.currentTarget.querySelector(":popover-open"))
          onClose();
      }}
    >
      <label class="visually-hidden" for={selectId}>
        Selected mark
      </label>
      <select
        id={selectId}
        value={place}
        ref={datum ? undefined : focusOnMount}
        onChange={(event) => setListed({ place: Number(event.currentTarget.value), after: datum })}
      >
        {marks.slice(first, first + MOST_LISTED).map(({ label }, index) => (
          <option key={first + index} value={first + index}>
            {label}
          </option>
        ))}
      </select>
      <Offers id={id} chart={chart} spec={spec} result={result} mark={mark} onDone={onClose} />
      <IconButton icon={X} label="Close" onClick={onClose} />
    </div>
  );
}

interface OffersProps extends Pick<Props, "id" | "chart" | "spec" | "result"> {
  mark: ChartMark;
  onDone: () => void;
}

function Offers({ id, chart, spec, result, mark, onDone }: OffersProps) {
  const chat = useChat();
  const offers = useLoad(JSON.stringify(mark.picked), (signal) =>
    chat.api.markOffers(id, mark.picked, signal),
  );
  const { columns } = result.item;
  const x = columns.find(({ name }) => name === chart.x);
  const period = x && periodOf(mark, chart, x, rowsOf(spec));
  const ready = offers.loading || offers.error ? undefined : offers.data;
  const disabled = chat.busy.value || !ready;
  const act = (action: () => Promise<unknown>) => () => {
    onDone();
    attempt(action);
  };
  const breakdowns = Object.entries(ready?.breakdowns ?? {});
  const filterable = mark.picked.up_to === undefined ? Object.entries(mark.picked.values) : [];
  return (
    <div class="mark-offers" aria-busy={offers.loading}>
      <button
        type="button"
        class="button quiet"
        disabled={disabled}
        onClick={act(() => chat.ask(ready?.rows ?? ""))}
      >
        <Table2 />
        Show rows
      </button>
      <Menu icon={Split} label="Break down" showLabel>
        {breakdowns.map(([column, sql = ""]) => (
          <button
            key={column}
            type="button"
            disabled={disabled}
            onClick={act(() => askAndDraw(chat, sql))}
          >
            By {column.replaceAll("_", " ")}
          </button>
        ))}
        {breakdowns.length === 0 && (
          <p class="hint">{offers.loading ? "Loading…" : "No other column splits these rows."}</p>
        )}
      </Menu>
      {filterable.length > 0 && !offers.error && (
        <Menu icon={Filter} label="Filter" showLabel>
          {filterable.flatMap(([column, value = null]) => {
            const words = valueInWords(
              value,
              columns.find(({ name }) => name === column),
            );
            return [false, true].map((exclude) => (
              <button
                key={`${column} ${exclude}`}
                type="button"
                onClick={act(() =>
                  chat.api.changeChart(id, { chart: withFilter(chart, column, value, exclude) }),
                )}
              >
                {exclude ? <FilterX /> : <Filter />}
                {exclude ? "Leave out" : "Keep only"} {words}
              </button>
            ));
          })}
        </Menu>
      )}
      {period && (
        <button
          type="button"
          class="button quiet"
          disabled={chat.busy.value}
          onClick={act(() => chat.ask(`Explain the change ${period} in ${resultName(result)}`))}
        >
          <TrendingUpDown />
          Explain the change {period}
        </button>
      )}
      <Failure message={offers.error} />
    </div>
  );
}
