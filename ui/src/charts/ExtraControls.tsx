// The controls for what a description adds to its marks.
import { Plus, Trash2 } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Chart, Column, ColumnFormat, FormatStyle, Mark, Reference } from "../api/types";
import { Checkbox } from "../widgets/Checkbox";
import { IconButton } from "../widgets/IconButton";
import { Select } from "../widgets/Select";
import { isNumeric } from "./description";
import { TextField } from "./TextField";

const STYLES: [FormatStyle, string][] = [
  ["number", "Number"],
  ["currency", "Currency"],
  ["percent", "Percent (12 is 12%)"],
  ["fraction", "Percent (0.12 is 12%)"],
  ["duration", "Duration"],
  ["scientific", "Scientific"],
  ["plain", "Plain"],
];
const DECIMALS = ["0", "1", "2", "3", "4"].map((count) => [count, count] as const);
const LAYER_MARKS: [Mark, string][] = [
  ["bar", "Bar"],
  ["line", "Line"],
  ["area", "Area"],
  ["scatter", "Points"],
];
const AXES = [
  ["first", "First axis"],
  ["second", "Second axis"],
] as const;
const COLORS = "Orange Blue Teal Green Yellow Red Pink Purple Navy Brown Grey".split(" ");

interface Props {
  chart: Chart;
  columns: Column[];
  change: (part: Partial<Chart>) => void;
}

function numericOptions(columns: Column[]) {
  return [...new Set(columns.filter(isNumeric).map(({ name }) => name))].map(
    (name) => [name, name] as const,
  );
}

/** The list with one entry changed, or without it. */
function edited<T>(list: T[], place: number, part: Partial<T> | null): T[] {
  if (part === null) return list.filter((_, index) => index !== place);
  return list.map((entry, index) => (index === place ? { ...entry, ...part } : entry));
}

function Entry(props: { name: string; onRemove: () => void; children: ComponentChildren }) {
  return (
    <fieldset class="chart-entry" aria-label={props.name}>
      <div class="field-grid">{props.children}</div>
      <IconButton
        icon={Trash2}
        label={`Remove ${props.name.toLowerCase()}`}
        onClick={props.onRemove}
      />
    </fieldset>
  );
}

function AddButton({ onClick, children }: { onClick: () => void; children: string }) {
  return (
    <button type="button" class="button quiet" onClick={onClick}>
      <Plus />
      {children}
    </button>
  );
}

export function FormatControls({ chart, change, hasAxes }: Props & { hasAxes: boolean }) {
  const { format } = chart;
  const set = (part: Partial<ColumnFormat>) =>
    change({ format: { style: "number", ...format, ...part } });
  return (
    <div class="stack">
      <div class="field-grid">
        <Select
          label="Numbers"
          value={format?.style}
          options={STYLES}
          none="As in the table"
          onChange={(style) =>
            style ? set({ style, symbol: format?.symbol ?? "$" }) : change({ format: undefined })
          }
        />
        {format?.style === "currency" && (
          <TextField
            label="Currency"
            value={format.symbol}
            onChange={(symbol) => set({ symbol: symbol ?? "$" })}
          />
        )}
        <Select
          label="Decimals"
          value={format?.decimals?.toString()}
          options={DECIMALS}
          none="Automatic"
          onChange={(count) => set({ decimals: count === null ? undefined : Number(count) })}
        />
        {hasAxes &&
          (["x_title", "y_title"] as const).map((name) => (
            <TextField
              key={name}
              label={name === "x_title" ? "Title of X" : "Title of Y"}
              value={chart[name]}
              onChange={(title) => change({ [name]: title ?? undefined })}
            />
          ))}
      </div>
      <Checkbox
        label="Shorten, as in 1.2M"
        checked={format?.compact ?? false}
        onChange={(compact) => set({ compact })}
      />
    </div>
  );
}

export function ColorControls({ chart, change }: Props) {
  const colors = chart.colors ?? [];
  const set = (place: number, part: Partial<(typeof colors)[number]> | null) =>
    change({ colors: edited(colors, place, part) });
  const optionsWith = (color: string) => {
    const names = COLORS.some((name) => name.toLowerCase() === color) ? COLORS : [...COLORS, color];
    return names.map((name) => [name === color ? name : name.toLowerCase(), name] as const);
  };
  return (
    <div class="stack">
      {colors.map(({ value, color }, place) => (
        <Entry key={place} name={`Colour ${place + 1}`} onRemove={() => set(place, null)}>
          <TextField
            label="Series or category"
            value={value}
            placeholder="All marks"
            onChange={(typed) => set(place, { value: typed })}
          />
          <Select
            label="Paint"
            value={color}
            options={optionsWith(color)}
            onChange={(chosen) => set(place, { color: chosen ?? color })}
          />
        </Entry>
      ))}
      <AddButton onClick={() => change({ colors: [...colors, { value: null, color: "blue" }] })}>
        Add a colour
      </AddButton>
    </div>
  );
}

export function LayerControls({ chart, columns, change }: Props) {
  const { layers } = chart;
  const options = numericOptions(columns);
  const taken = [chart.x, chart.y, chart.color, chart.facet, ...layers.map(({ y }) => y)];
  const free = options.find(([name]) => !taken.includes(name))?.[0];
  const set = (place: number, part: Partial<(typeof layers)[number]> | null) =>
    change({ layers: edited(layers, place, part) });
  return (
    <div class="stack">
      {layers.map(({ y, mark, second_axis }, place) => (
        <Entry key={place} name={`Measure ${place + 2}`} onRemove={() => set(place, null)}>
          <Select
            label="Column"
            value={y}
            options={options}
            onChange={(name) => set(place, { y: name ?? y })}
          />
          {!chart.form && (
            <>
              <Select
                label="Drawn as"
                value={mark}
                options={LAYER_MARKS}
                onChange={(chosen) => set(place, { mark: chosen ?? mark })}
              />
              <Select
                label="Axis"
                value={second_axis === undefined ? null : AXES[Number(second_axis)]?.[0]}
                options={[...AXES]}
                none="By its size"
                onChange={(axis) =>
                  set(place, { second_axis: axis ? axis === "second" : undefined })
                }
              />
            </>
          )}
        </Entry>
      ))}
      {free && chart.y ? (
        <AddButton onClick={() => change({ layers: [...layers, { mark: "line", y: free }] })}>
          Add a measure
        </AddButton>
      ) : (
        <p class="hint">The result has no other measure.</p>
      )}
    </div>
  );
}

export function ReferenceControls({ chart, columns, change }: Props) {
  const references = chart.references ?? [];
  const set = (place: number, part: Partial<Reference> | null) =>
    change({ references: edited(references, place, part) });
  const average: Reference = { at: "mean", to: null, on_x: false, label: null };
  return (
    <div class="stack">
      {references.map(({ at, to, on_x, label }, place) => (
        <Entry key={place} name={`Reference ${place + 1}`} onRemove={() => set(place, null)}>
          <Select
            label="On"
            value={on_x ? "x" : "y"}
            options={[
              ["y", "Y axis"],
              ["x", "X axis"],
            ]}
            onChange={(axis) => set(place, { on_x: axis === "x" })}
          />
          <TextField
            label="At"
            value={at}
            placeholder="100, mean or median"
            onChange={(typed) => set(place, { at: typed ?? "mean" })}
          />
          <TextField
            label="Shade up to"
            value={to}
            placeholder="Only a line"
            onChange={(typed) => set(place, { to: typed })}
          />
          <TextField
            label="Label"
            value={label}
            onChange={(typed) => set(place, { label: typed })}
          />
        </Entry>
      ))}
      <AddButton onClick={() => change({ references: [...references, average] })}>
        Add a reference
      </AddButton>
      {["line", "area", "scatter"].includes(chart.mark) && (
        <BandControls chart={chart} columns={columns} change={change} />
      )}
    </div>
  );
}

/** A band needs both of its columns, so the first that is chosen waits here. */
function BandControls({ chart, columns, change }: Props) {
  const [half, setHalf] = useState<{ low?: string; high?: string }>({});
  const edges = chart.band ?? half;
  function set(edge: "low" | "high", name: string | null) {
    const low = edge === "low" ? (name ?? undefined) : edges.low;
    const high = edge === "high" ? (name ?? undefined) : edges.high;
    setHalf({ low, high });
    if (chart.band || (low && high)) change({ band: low && high ? { low, high } : undefined });
  }
  return (
    <div class="field-grid">
      {(["low", "high"] as const).map((edge) => (
        <Select
          key={edge}
          label={edge === "low" ? "Band from column" : "Band to column"}
          value={edges[edge]}
          options={numericOptions(columns)}
          none="None"
          onChange={(name) => set(edge, name)}
        />
      ))}
    </div>
  );
}
