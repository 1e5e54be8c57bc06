import { ArrowDown, ArrowUp } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { PageQuery } from "../api/paging";
import type { Cell, Column, Page } from "../api/types";
import { formatCell, unitAfterName } from "../lib/cell-format";
import { isNumeric } from "../lib/format";
import { Scrollable } from "../widgets/Scrollable";

const LONG_CELL = 200;

interface Props {
  label: string;
  page: Page;
  sort?: PageQuery["sort"];
  onSort?: (column: number) => void;
  /** Cells to mark, with rows counted from the start of the table. */
  marked?: Cell[];
  /** A further row for the table's head. */
  children?: ComponentChildren;
}

function ColumnName({ column }: { column: Column }) {
  const unit = unitAfterName(column);
  return unit ? `${column.name} (${unit})` : column.name;
}

function CellText({ text, column }: { text: string | null; column: Column | undefined }) {
  if (text === null) return <i class="absent">null</i>;
  if (text === "") return <i class="absent">empty</i>;
  const shown = formatCell(text, column);
  // Filters and SQL go by the stored value.
  if (shown !== text) return <span title={text}>{shown}</span>;
  if (text.length <= LONG_CELL) return text;
  return (
    <details>
      <summary>{text.slice(0, 40)}…</summary>
      {text}
    </details>
  );
}

/** One page of rows, with every digit that the server wrote. */
export function RowGrid({ label, page, sort, onSort, marked = [], children }: Props) {
  const alignment = page.columns.map(({ type }) => (isNumeric(type) ? "numeric" : undefined));
  const markedKeys = new Set(marked.map(({ row, column }) => `${row - page.offset}:${column}`));
  const direction = sort?.descending ? "descending" : "ascending";

  return (
    <Scrollable label={`${label}, scrollable`} class="grid">
      <table aria-label={label}>
        <thead>
          <tr>
            {page.columns.map((described, column) => (
              <th
                key={column}
                scope="col"
                class={alignment[column]}
                title={described.type}
                aria-sort={sort?.column === column ? direction : undefined}
              >
                {onSort ? (
                  <button type="button" onClick={() => onSort(column)}>
                    <ColumnName column={described} />
                    {sort?.column === column && (sort.descending ? <ArrowDown /> : <ArrowUp />)}
                  </button>
                ) : (
                  <ColumnName column={described} />
                )}
              </th>
            ))}
          </tr>
          {children}
        </thead>
        <tbody>
          {page.rows.map((cells, row) => (
            <tr key={page.offset + row}>
              {cells.map((text, column) => (
                <td key={column} class={alignment[column]}>
                  {markedKeys.has(`${row}:${column}`) ? (
                    <mark>
                      <CellText text={text} column={page.columns[column]} />
                    </mark>
                  ) : (
                    <CellText text={text} column={page.columns[column]} />
                  )}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scrollable>
  );
}
