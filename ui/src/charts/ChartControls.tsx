import { useEffect, useRef, useState } from "preact/hooks";
import type { Chart, Column, MapKind, Sort } from "../api/types";
import { Checkbox } from "../widgets/Checkbox";
import { Disclosure } from "../widgets/Disclosure";
import { Select } from "../widgets/Select";
import { type ChartKind, isNumeric, kindOf, plainBar, withKind } from "./description";
import { ColorControls, FormatControls, LayerControls, ReferenceControls } from "./ExtraControls";
import { TextField } from "./TextField";

type Channel = "x" | "y" | "color" | "size" | "facet" | "compare";
type Switch = "stacked" | "normalized" | "horizontal" | "labels" | "log_x" | "log_y";
type Extra = "sort" | "axes" | "layers" | "references";

const KINDS: [ChartKind, string][] = [
  ["bar", "Bar"],
  ["line", "Line"],
  ["area", "Area"],
  ["scatter", "Scatter"],
  ["histogram", "Histogram"],
  ["box", "Box plot"],
  ["heatmap", "Heatmap"],
  ["arc", "Pie"],
  ["waterfall", "Waterfall"],
  ["funnel", "Funnel"],
  ["figure", "Figure"],
  ["area_map", "Map of areas"],
  ["point_map", "Map of points"],
];
const PLACES: [MapKind, string][] = [
  ["areas", "Told from the values"],
  ["countries", "Countries"],
  ["us_states", "US states"],
];
/** What a channel is called where it is no axis. */
const CHANNEL_NAMES: Partial<Record<ChartKind, Partial<Record<Channel, string>>>> = {
  area_map: { x: "Place", y: "Shade by" },
  point_map: { x: "Longitude", y: "Latitude" },
};
const SORTS: [Sort, string][] = [
  ["ascending", "Ascending"],
  ["descending", "Descending"],
];
const CHANNELS: [Channel, string][] = [
  ["x", "X axis"],
  ["y", "Y axis"],
  ["color", "Colour"],
  ["size", "Size"],
  ["facet", "Facet"],
  ["compare", "Compare with"],
];
const SWITCHES: [Switch, string][] = [
  ["labels", "Value labels"],
  ["stacked", "Stacked"],
  ["normalized", "100%"],
  ["horizontal", "Horizontal"],
  ["log_x", "Log X"],
  ["log_y", "Log Y"],
];
const PLOTTED = ["x", "y", "color", "facet", "axes", "references", "log_y"] as const;
/** The controls that do something for each kind of chart. */
const CONTROLS: Record<ChartKind, readonly (Channel | Switch | Extra)[]> = {
  bar: [...PLOTTED, "sort", "labels", "stacked", "normalized", "horizontal", "layers"],
  line: [...PLOTTED, "sort", "labels", "log_x", "layers"],
  area: [...PLOTTED, "sort", "labels", "stacked", "normalized", "log_x", "layers"],
  scatter: [...PLOTTED, "size", "labels", "log_x", "layers"],
  histogram: ["x", "color", "facet", "axes", "references", "labels", "log_x", "log_y"],
  box: [...PLOTTED, "sort", "horizontal"],
  heatmap: ["x", "y", "color", "facet", "axes", "sort", "labels"],
  arc: ["x", "y", "facet", "sort", "labels"],
  waterfall: ["x", "y", "sort"],
  funnel: ["x", "y", "sort"],
  figure: ["x", "y", "compare", "layers"],
  area_map: ["x", "y", "color"],
  point_map: ["x", "y", "color", "size"],
};

interface Props {
  saved: Chart | null;
  columns: Column[];
  /** Leaves the title out, for a tile, which has its own. */
  untitled?: boolean;
  save: (chart: Chart) => Promise<unknown>;
}

/** The chart on screen. Changes are saved one at a time, so that they cannot overtake each other. */
function useDraft({ saved, columns, save }: Props) {
  // A choice that the server refuses stays on screen, as the next one may make it valid.
  const [draft, setDraft] = useState(saved);
  const [waiting, setWaiting] = useState(0);
  const last = useRef<Promise<unknown>>(Promise.resolve());
  const adopted = useRef(saved);
  // The server may have moved a column, and its event may come before or after its reply.
  useEffect(() => {
    if (waiting > 0 || saved === adopted.current) return;
    adopted.current = saved;
    setDraft(saved);
  }, [saved, waiting]);
  const chart = draft ?? plainBar(columns);

  function change(part: Partial<Chart>) {
    const next = { ...chart, ...part, left_out: undefined };
    setDraft(next);
    setWaiting((count) => count + 1);
    const done = () => setWaiting((count) => count - 1);
    last.current = last.current.then(() => save(next)).then(done, done);
  }
  return { chart, change };
}

export function ChartControls(props: Props) {
  const { columns } = props;
  const { chart, change } = useDraft(props);
  const kind = kindOf(chart);
  const has = (control: Channel | Switch | Extra) => CONTROLS[kind].includes(control);
  const optionsFor = (channel: Channel) => {
    const isMeasure = channel === "y" && kind !== "heatmap" && kind !== "scatter";
    const isBinned = channel === "x" && kind === "histogram";
    const needsNumbers = isMeasure || isBinned || channel === "size" || channel === "compare";
    const fitting = columns.filter((column) => !needsNumbers || isNumeric(column));
    return [...new Set(fitting.map(({ name }) => name))].map((name) => [name, name] as const);
  };
  const countsRows = !["box", "scatter", "heatmap", "point_map"].includes(kind);
  const extra = { chart, columns, change };

  return (
    <div class="stack">
      <div class="field-grid">
        <Select
          label="Mark"
          value={kind}
          options={KINDS}
          onChange={(chosen) => {
            if (chosen) change(withKind(chart, chosen, columns));
          }}
        />
        {CHANNELS.filter(([channel]) => has(channel)).map(([channel, label]) => (
          <Select
            key={channel}
            label={CHANNEL_NAMES[kind]?.[channel] ?? label}
            value={chart[channel]}
            options={optionsFor(channel)}
            none={channel === "y" && countsRows ? "Number of rows" : "None"}
            onChange={(name) => change({ [channel]: name })}
          />
        ))}
        {kind === "area_map" && (
          <Select
            label="The places are"
            value={chart.map?.kind}
            options={PLACES}
            onChange={(places) => change({ map: { kind: places ?? "areas", outline: null } })}
          />
        )}
        {has("sort") && (
          <Select
            label="Sort"
            value={chart.sort}
            options={SORTS}
            none="As in the table"
            onChange={(sort) => change({ sort })}
          />
        )}
        {!props.untitled && (
          <TextField label="Title" value={chart.title} onChange={(title) => change({ title })} />
        )}
      </div>
      <div class="button-row spaced">
        {SWITCHES.filter(([name]) => has(name)).map(([name, label]) => (
          <Checkbox
            key={name}
            label={label}
            checked={chart[name] ?? false}
            onChange={(on) =>
              change(name === "stacked" ? { stacked: on, normalized: false } : { [name]: on })
            }
          />
        ))}
      </div>
      <div class="chart-extras">
        <Disclosure summary={has("axes") ? "Number format and axes" : "Number format"}>
          <FormatControls {...extra} hasAxes={has("axes")} />
        </Disclosure>
        {kind !== "waterfall" && (
          <Disclosure summary="Colours">
            <ColorControls {...extra} />
          </Disclosure>
        )}
        {has("layers") && (
          <Disclosure summary="More measures">
            <LayerControls {...extra} />
          </Disclosure>
        )}
        {has("references") && (
          <Disclosure summary="Reference lines and bands">
            <ReferenceControls {...extra} />
          </Disclosure>
        )}
      </div>
    </div>
  );
}
