import { ArrowDown, ArrowUp, Maximize2, Settings2 } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { PageQuery } from "../api/paging";
import type { Cell, Column, Page } from "../api/types";
import { formatCell, unitAfterName } from "../lib/cell-format";
import { copyText } from "../lib/clipboard";
import { formatCount, isNumeric } from "../lib/format";
import { IconButton } from "../widgets/IconButton";
import { attempt } from "../widgets/notifications";
import { Scrollable } from "../widgets/Scrollable";
import { CellDialog } from "./CellDialog";
import { type Place, selectedPlaces, textOf } from "./copy";
import { mayBeCut, startOfLong } from "./long-cells";

/** Fetches so many of the table's rows from this offset, with no cell cut. */
export type LoadWhole = (offset: number, limit: number, signal?: AbortSignal) => Promise<Page>;

interface Props {
  label: string;
  page: Page;
  sort?: PageQuery["sort"];
  onSort?: (column: number) => void;
  /** Gives each column of numbers or dates a button that calls this. */
  onFormat?: (column: number) => void;
  /** Needed if the page's long cells were cut. */
  loadWhole?: LoadWhole;
  /** Cells to mark, with rows counted from the start of the table. */
  marked?: Cell[];
  /** From this column on, a missing value is an empty cell. */
  blankFrom?: number;
  /** A further row for the table's head. */
  children?: ComponentChildren;
  /** A last row of totals, whose first cell is its label. */
  foot?: (string | null)[];
}

export function alignmentOf(column: Column | undefined): string | undefined {
  return column && isNumeric(column.type) ? "numeric" : undefined;
}

/** One page of rows, each cell in its column's format. */
export function RowGrid(props: Props) {
  const { label, page, loadWhole, marked = [], blankFrom = Infinity, children, foot } = props;
  const [opened, setOpened] = useState<Place>();
  const markedKeys = new Set(marked.map(({ row, column }) => `${row - page.offset}:${column}`));
  const withFoot = (whole: Page) => (foot ? { ...whole, rows: [...whole.rows, foot] } : whole);
  const cellAt = ({ row, column }: Place) => withFoot(page).rows[row]?.[column];

  // A lone number is set large, but no larger than fits on a line.
  const isOneCell = page.rows.length === 1 && page.columns.length === 1;
  const onlyCell = isOneCell && formatCell(page.rows[0]?.[0] ?? "", page.columns[0]);
  const style = onlyCell ? { "--characters": onlyCell.length } : undefined;

  async function wholeCell(place: Place, signal: AbortSignal): Promise<string> {
    if (!loadWhole || !mayBeCut(cellAt(place))) return cellAt(place) ?? "";
    const whole = await loadWhole(page.offset + place.row, 1, signal);
    return whole.rows[0]?.[place.column] ?? "";
  }

  function copyStoredValues(event: ClipboardEvent & { currentTarget: HTMLElement }) {
    const places = selectedPlaces(event.currentTarget);
    const [first] = places;
    if (!first || event.target instanceof HTMLInputElement) return;
    const text = cellAt(first) ?? "";
    const isShownAsStored =
      formatCell(text, page.columns[first.column]) === text && !startOfLong(text);
    // Part of such a cell may be all that was wanted.
    if (places.length === 1 && isShownAsStored) return;
    event.preventDefault();
    if (!loadWhole || !places.some((place) => mayBeCut(cellAt(place)))) {
      event.clipboardData?.setData("text/plain", textOf(withFoot(page), places));
      return;
    }
    void attempt(async () =>
      copyText(textOf(withFoot(await loadWhole(page.offset, page.rows.length)), places)),
    );
  }

  return (
    <>
      <Scrollable label={`${label}, scrollable`} class="grid">
        <table aria-label={label} style={style} onCopy={copyStoredValues}>
          <thead>
            <tr data-row={-1}>
              {page.columns.map((column, index) => (
                <Heading key={index} {...props} column={column} index={index} />
              ))}
            </tr>
            {children}
          </thead>
          <tbody>
            {page.rows.map((cells, row) => (
              <tr key={page.offset + row} data-row={row}>
                {cells.map((text, column) => {
                  const shown = (text !== null || column < blankFrom) && (
                    <CellText
                      text={text}
                      column={page.columns[column]}
                      onOpen={() => setOpened({ row, column })}
                    />
                  );
                  return (
                    <td key={column} class={alignmentOf(page.columns[column])}>
                      {markedKeys.has(`${row}:${column}`) ? <mark>{shown}</mark> : shown}
                    </td>
                  );
                })}
              </tr>
            ))}
          </tbody>
          {foot && <Foot page={page} cells={foot} />}
        </table>
      </Scrollable>
      {opened && (
        <CellDialog
          title={`${page.columns[opened.column]?.name}, row ${formatCount(page.offset + opened.row + 1)}`}
          load={(signal) => wholeCell(opened, signal)}
          onClose={() => setOpened(undefined)}
        />
      )}
    </>
  );
}

function Foot({ page, cells: [label, ...totals] }: { page: Page; cells: (string | null)[] }) {
  return (
    <tfoot>
      <tr data-row={page.rows.length}>
        <th scope="row">{label}</th>
        {page.columns.slice(1).map((column, index) => (
          <td key={index} class={alignmentOf(column)}>
            {totals[index] && <CellText text={totals[index]} column={column} />}
          </td>
        ))}
      </tr>
    </tfoot>
  );
}

function Heading({
  column,
  index,
  sort,
  onSort,
  onFormat,
}: Props & { column: Column; index: number }) {
  const unit = unitAfterName(column);
  const name = unit ? `${column.name} (${unit})` : column.name;
  const isSorted = sort?.column === index;
  const direction = sort?.descending ? "descending" : "ascending";
  return (
    <th
      scope="col"
      class={alignmentOf(column)}
      title={column.type}
      aria-label={onFormat && name}
      aria-sort={isSorted ? direction : undefined}
    >
      <div class="heading">
        {onSort ? (
          <button type="button" class="sort-button" onClick={() => onSort(index)}>
            {name}
            {isSorted && (sort.descending ? <ArrowDown /> : <ArrowUp />)}
          </button>
        ) : (
          name
        )}
        {onFormat && column.format && (
          <IconButton
            icon={Settings2}
            label={`Format ${column.name}`}
            onClick={() => onFormat(index)}
          />
        )}
      </div>
    </th>
  );
}

interface CellProps {
  text: string | null;
  column: Column | undefined;
  onOpen?: () => void;
}

export function CellText({ text, column, onOpen }: CellProps) {
  if (text === null) return <i class="absent">null</i>;
  if (text === "") return <i class="absent">empty</i>;
  const shown = formatCell(text, column);
  if (shown !== text) return <span title={text}>{shown}</span>;
  const start = startOfLong(text);
  if (!start) return text;
  return (
    <button type="button" class="long-cell" title="Show the whole cell" onClick={onOpen}>
      <Maximize2 />
      {start}
    </button>
  );
}
