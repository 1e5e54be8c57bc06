import { ArrowDown, ArrowUp } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { PageQuery } from "../api/paging";
import type { Cell, Page } from "../api/types";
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

function CellText({ text }: { text: string | null }) {
  if (text === null) return <i class="absent">null</i>;
  if (text === "") return <i class="absent">empty</i>;
  if (text.length <= LONG_CELL) return text;
  return (
    <details>
      <summary>{text.slice(0, 40)}…</summary>
      {text}
    </details>
  );
}

/** One page of rows, shown exactly as the server wrote them. */
export function RowGrid({ label, page, sort, onSort, marked = [], children }: Props) {
  const alignment = page.columns.map(({ type }) => (isNumeric(type) ? "numeric" : undefined));
  const markedKeys = new Set(marked.map(({ row, column }) => `${row - page.offset}:${column}`));
  const direction = sort?.descending ? "descending" : "ascending";

  return (
    <Scrollable label={`${label}, scrollable`} class="grid">
      <table aria-label={label}>
        <thead>
          <tr>
            {page.columns.map(({ name, type }, column) => (
              <th
                key={column}
                scope="col"
                class={alignment[column]}
                title={type}
                aria-sort={sort?.column === column ? direction : undefined}
              >
                {onSort ? (
                  <button type="button" onClick={() => onSort(column)}>
                    {name}
                    {sort?.column === column && (sort.descending ? <ArrowDown /> : <ArrowUp />)}
                  </button>
                ) : (
                  name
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
                      <CellText text={text} />
                    </mark>
                  ) : (
                    <CellText text={text} />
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
