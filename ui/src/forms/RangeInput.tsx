import type { JsonValue } from "../api/types";
import { formatValue } from "../lib/format";
import type { ControlProps } from "./control";
import { TypedInput } from "./TypedInput";
import { asList } from "./values";

/** Two ends, either of which may be left open; with a slider when they are bounded numbers. */
export function RangeInput({ field, value, onChange }: ControlProps) {
  const [low = null, high = null] = asList(value);
  const { minimum, maximum, label } = field;
  const set = (from: JsonValue, to: JsonValue) =>
    onChange(from === null && to === null ? null : [from, to]);

  return (
    <div class="range">
      {typeof minimum === "number" && typeof maximum === "number" && minimum < maximum && (
        <Slider
          label={label}
          bounds={[minimum, maximum]}
          whole={field.type === "integer"}
          ends={[
            typeof low === "number" ? low : minimum,
            typeof high === "number" ? high : maximum,
          ]}
          onChange={(from, to) => set(from <= minimum ? null : from, to >= maximum ? null : to)}
        />
      )}
      <TypedInput
        field={field}
        value={low}
        onChange={(from) => set(from, high)}
        attributes={{ "aria-label": `${label} from`, placeholder: formatValue(minimum) || "From" }}
      />
      <TypedInput
        field={field}
        value={high}
        onChange={(to) => set(low, to)}
        attributes={{ "aria-label": `${label} to`, placeholder: formatValue(maximum) || "To" }}
      />
      {field.type === "date" && minimum !== null && maximum !== null && (
        <p class="hint">
          {formatValue(minimum).slice(0, 10)} to {formatValue(maximum).slice(0, 10)}
        </p>
      )}
    </div>
  );
}

interface SliderProps {
  label: string;
  bounds: [number, number];
  ends: [number, number];
  whole: boolean;
  onChange: (low: number, high: number) => void;
}

function Slider({ label, bounds, ends: [low, high], whole, onChange }: SliderProps) {
  // A round step, with the bounds widened to it so that both can be reached.
  const step = whole ? 1 : 10 ** Math.floor(Math.log10((bounds[1] - bounds[0]) / 100));
  const onStep = (steps: number) => Number((steps * step).toPrecision(15));
  const min = onStep(Math.floor(bounds[0] / step));
  const max = onStep(Math.ceil(bounds[1] / step));
  const share = (end: number) =>
    `${Math.max(0, Math.min(100, (100 * (end - min)) / (max - min)))}%`;
  const track = { min, max, step };

  return (
    <div class="slider" style={{ "--from": share(low), "--to": share(high) }}>
      <input
        type="range"
        aria-label={`Lowest ${label}`}
        {...track}
        value={low}
        // When both thumbs are at the top, this is the one that can still move.
        class={low > (min + max) / 2 ? "above" : undefined}
        onInput={(event) => onChange(Math.min(event.currentTarget.valueAsNumber, high), high)}
      />
      <input
        type="range"
        aria-label={`Highest ${label}`}
        {...track}
        value={high}
        onInput={(event) => onChange(low, Math.max(event.currentTarget.valueAsNumber, low))}
      />
    </div>
  );
}
