import type { Cell, TableView } from "../api/types";
import { Scrollable } from "../widgets/Scrollable";

const MISSING = "–";

interface Props {
  table: TableView;
  label: string;
  /** The cells behind the figure that was last pressed. */
  cited: Cell[];
}

export function ReportTable({ table: { columns, rows, as_tiles, note }, label, cited }: Props) {
  function cellProps(row: number, column: number) {
    const isCited = cited.some(
      (cell) => cell.row === row && cell.column === columns[column]?.position,
    );
    const classes = [columns[column]?.is_amount && "amount", isCited && "cited"];
    return { class: classes.filter(Boolean).join(" "), tabIndex: isCited ? -1 : undefined };
  }

  if (as_tiles) {
    return (
      <dl class="report-tiles">
        {columns.map(({ title }, column) => (
          <div key={column}>
            <dt>{title}</dt>
            <dd {...cellProps(0, column)}>{rows[0]?.[column] ?? MISSING}</dd>
          </div>
        ))}
      </dl>
    );
  }
  return (
    <>
      <Scrollable label={label}>
        <table class={columns.length <= 2 ? "report-table narrow" : "report-table"}>
          <thead>
            <tr>
              {columns.map(({ title, is_amount }, column) => (
                <th key={column} scope="col" class={is_amount ? "amount" : undefined}>
                  {title}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((cells, row) => (
              <tr key={row}>
                {cells.map((cell, column) => (
                  <td key={column} {...cellProps(row, column)}>
                    {cell ?? MISSING}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scrollable>
      {note && <p class="hint">{note}</p>}
    </>
  );
}
