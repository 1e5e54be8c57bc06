import { useState } from "preact/hooks";
import type { Column, DraftLook } from "../../api/types";
import { ChartControls } from "../../charts/ChartControls";
import { CodeEditor } from "../../editor/CodeEditor";
import { Failure } from "../../widgets/Notice";
import { Select } from "../../widgets/Select";

const FIGURE_FORMATS: [string, string][] = [
  ["{value:,.0f}", "1,235"],
  ["{value:,.1f}", "1,234.6"],
  ["{value:,.2f}", "1,234.57"],
  ["{value:.1%}", "0.123 as 12.3%"],
  ["{value:,.1f}%", "12.3 as 12.3%"],
  ...["$", "€", "£"].map((sign): [string, string] => [`${sign}{value:,.0f}`, `${sign}1,235`]),
];

interface Props {
  look: DraftLook;
  columns: Column[];
  onChange: (look: DraftLook) => void;
  /** Whether what is typed can be saved. */
  onValidity: (isValid: boolean) => void;
}

/** The options of a tile's kind. */
export function LookControls({ look, columns, onChange, onValidity }: Props) {
  const [mistake, setMistake] = useState<string | null>(null);

  function readSpec(text: string) {
    try {
      onChange({ kind: "custom", spec: JSON.parse(text) });
      setMistake(null);
      onValidity(true);
    } catch (error) {
      setMistake(`This is not JSON. ${(error as Error).message}`);
      onValidity(false);
    }
  }

  switch (look.kind) {
    case "chart":
      return (
        <ChartControls
          saved={look.chart}
          columns={columns}
          untitled
          save={async (chart) => onChange({ kind: "chart", chart })}
        />
      );
    case "figure": {
      const isOffered = !look.format || FIGURE_FORMATS.some(([format]) => format === look.format);
      return (
        <div class="field-grid">
          {columns.length > 1 && (
            <Select
              label="Value"
              value={look.field}
              options={columns.map(({ name }) => [name, name])}
              onChange={(field) => onChange({ ...look, field })}
            />
          )}
          <Select
            label="Format"
            value={look.format}
            options={
              isOffered
                ? FIGURE_FORMATS
                : [...FIGURE_FORMATS, [look.format ?? "", look.format ?? ""]]
            }
            none="Automatic"
            onChange={(format) => onChange({ ...look, format })}
          />
        </div>
      );
    }
    case "custom":
      return (
        <>
          <CodeEditor
            language="json"
            label="Vega-Lite spec"
            initial={JSON.stringify(look.spec, null, 2)}
            problem={null}
            onChange={readSpec}
            onRun={readSpec}
          />
          <Failure message={mistake} />
        </>
      );
    default:
      return null;
  }
}
