import { useId, useState } from "preact/hooks";
import type { Column, ColumnFormat, FormatStyle, Grain } from "../api/types";
import { formatCell } from "../lib/cell-format";
import { submitting } from "../lib/events";
import { isNumeric } from "../lib/format";
import { useAction } from "../lib/use-action";
import { Checkbox } from "../widgets/Checkbox";
import { Dialog } from "../widgets/Dialog";
import { Failure } from "../widgets/Notice";
import { Select } from "../widgets/Select";

const STYLES: [FormatStyle, string][] = [
  ["number", "Number"],
  ["currency", "Currency"],
  ["fraction", "Percent, where 0.12 is 12%"],
  ["percent", "Percent, where 12 is 12%"],
  ["scientific", "Scientific"],
  ["duration", "Duration, from seconds"],
  ["plain", "As stored, for years and codes"],
];
const GRAINS: [Grain | "plain", string][] = [
  ["year", "Year"],
  ["quarter", "Quarter"],
  ["month", "Month"],
  ["day", "Day"],
  ["minute", "Day and time"],
  ["second", "Day and time, with seconds"],
  ["plain", "As stored"],
];
const DECIMALS = Array.from({ length: 13 }, (_, count) => [`${count}`, `${count}`] as const);
const SYMBOLS = ["$", "€", "£", "¥", "₹", "USD", "EUR", "CHF", "R$", "kr"];
const SAMPLE_COUNT = 3;

interface Props {
  column: Column;
  /** Cells of the column, as they are stored. */
  samples: (string | null | undefined)[];
  /** Null hands the column back to inference. */
  save: (format: ColumnFormat | null) => Promise<unknown>;
  onClose: () => void;
}

export function FormatDialog({ column, samples, save, onClose }: Props) {
  const { decimals: _, ...inferred } = column.format ?? { style: "number" };
  const [format, setFormat] = useState<ColumnFormat>(column.chosen_format ?? inferred);
  const { busy, problem, run } = useAction();
  const choose = (chosen: ColumnFormat | null) => run(() => save(chosen).then(onClose));
  const shown = { format: withLikelyDecimals(format, column) };
  const examples = [...new Set(samples)].filter((text) => typeof text === "string");

  return (
    <Dialog title={`Format ${column.name}`} onClose={onClose}>
      <form class="stack" onSubmit={submitting(() => choose(format))}>
        {isNumeric(column.type) ? (
          <NumberFields format={format} onChange={setFormat} />
        ) : (
          <Select
            label="Show as"
            value={format.style === "plain" ? "plain" : format.grain}
            options={GRAINS}
            none="Automatic"
            onChange={(grain) =>
              setFormat(
                grain === "plain" ? { style: grain } : { style: "date", grain: grain ?? undefined },
              )
            }
          />
        )}
        {examples.length > 0 && (
          <table class="format-examples">
            <thead>
              <tr>
                <th scope="col">Stored</th>
                <th scope="col">Shown</th>
              </tr>
            </thead>
            <tbody>
              {examples.slice(0, SAMPLE_COUNT).map((text) => (
                <tr key={text}>
                  <td>{text}</td>
                  <td>{formatCell(text, shown)}</td>
                </tr>
              ))}
            </tbody>
          </table>
        )}
        <p class="hint">Charts follow this format. Copies and downloads keep every digit.</p>
        <Failure message={problem?.error} />
        <div class="button-row end">
          {column.chosen_format && (
            <button type="button" class="button" disabled={busy} onClick={() => choose(null)}>
              Reset
            </button>
          )}
          <button type="submit" class="button primary" disabled={busy}>
            Apply
          </button>
        </div>
      </form>
    </Dialog>
  );
}

/** The server settles open decimals from the whole column. The examples make do with its last answer. */
function withLikelyDecimals(format: ColumnFormat, column: Column): ColumnFormat {
  const leavesDigits = format.compact || format.style === "plain" || format.style === "scientific";
  const settled = column.format?.decimals;
  if (format.decimals !== undefined || leavesDigits || settled === undefined) return format;
  const shiftOf = (style: FormatStyle | undefined) => (style === "fraction" ? 2 : 0);
  const decimals = Math.max(0, settled + shiftOf(column.format?.style) - shiftOf(format.style));
  return { ...format, decimals: format.style === "currency" && decimals === 1 ? 2 : decimals };
}

interface FieldsProps {
  format: ColumnFormat;
  onChange: (format: ColumnFormat) => void;
}

function NumberFields({ format, onChange }: FieldsProps) {
  const id = useId();
  const mayBeCompact = (style: FormatStyle | null) => style === "number" || style === "currency";
  return (
    <>
      <Select
        label="Show as"
        value={format.style}
        options={STYLES}
        onChange={(style) =>
          onChange({
            ...format,
            style: style ?? "number",
            compact: format.compact && mayBeCompact(style),
          })
        }
      />
      <div class="field-row">
        {format.style === "currency" && (
          <div class="field">
            <label for={id}>Currency</label>
            <input
              id={id}
              list={`${id}-symbols`}
              required
              maxLength={8}
              placeholder="$, € or CHF"
              value={format.symbol ?? ""}
              onInput={(event) => onChange({ ...format, symbol: event.currentTarget.value })}
            />
            <datalist id={`${id}-symbols`}>
              {SYMBOLS.map((symbol) => (
                <option key={symbol} value={symbol} />
              ))}
            </datalist>
          </div>
        )}
        <Select
          label="Decimals"
          value={format.decimals?.toString()}
          options={DECIMALS}
          none="Automatic"
          onChange={(count) => onChange({ ...format, decimals: count ? Number(count) : undefined })}
        />
      </div>
      {mayBeCompact(format.style) && (
        <Checkbox
          label="Shorten large numbers, as in 1.2M"
          checked={format.compact ?? false}
          onChange={(compact) => onChange({ ...format, compact })}
        />
      )}
    </>
  );
}
