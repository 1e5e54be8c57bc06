import { useState } from "preact/hooks";
import type { OutlineRow, ReadOptions, RowRole } from "../api/types";
import { choiceOf, type RowChoice, withChoice } from "./reading-controls";

const ROLES: Record<RowRole, string> = {
  data: "Data",
  possible_total: "Data, but may be a total",
  title: "Title",
  header: "Header",
  total: "Total",
  heading: "Section heading",
  note: "Note",
  comment: "Comment",
  repeated_header: "Repeated header",
  skipped: "Set aside",
  other_table: "Header of the next table",
};

interface Props {
  outline: OutlineRow[];
  options: ReadOptions;
  change: (part: ReadOptions) => void;
}

/** The file's rows with what each was taken for. Any of them can be set aside or taken back. */
export function RowChoices({ outline, options, change }: Props) {
  const [typed, setTyped] = useState("");
  const typedLine = Number(typed);
  const isLine = Number.isSafeInteger(typedLine) && typedLine > 0;
  const choose = (line: number, choice: RowChoice) => change(withChoice(options, line, choice));
  // A choice must stay within reach although its row is not listed, or the preview failed.
  const unlisted = [...(options.skip_rows ?? []), ...(options.keep_rows ?? [])]
    .filter((line) => !outline.some((row) => row.line === line))
    .map((line): OutlineRow => ({ line, role: "data", text: "" }));
  const rows = [...outline, ...unlisted].sort((a, b) => a.line - b.line);
  const firstHeader = rows.find(({ role }) => role === "header");

  function chooseTyped(choice: RowChoice) {
    if (!isLine) return;
    choose(typedLine, choice);
    setTyped("");
  }

  return (
    <div class="stack">
      <div class="card row-choices">
        <table aria-label="Rows of the file">
          <thead>
            <tr>
              <th scope="col">Line</th>
              <th scope="col">Cells</th>
              <th scope="col">Read as</th>
              <th scope="col">Change</th>
            </tr>
          </thead>
          <tbody>
            {rows.map((row) => (
              <Row
                key={row.line}
                row={row}
                choice={choiceOf(options, row.line)}
                isFirstHeader={row === firstHeader}
                choose={(choice) => choose(row.line, choice)}
              />
            ))}
          </tbody>
        </table>
      </div>
      <div class="inline-form">
        <input
          type="number"
          min={1}
          aria-label="Another line"
          placeholder="Another line"
          value={typed}
          onInput={({ currentTarget }) => setTyped(currentTarget.value)}
          onKeyDown={(event) => {
            // Enter would apply the options without this line.
            if (event.key === "Enter") event.preventDefault();
          }}
        />
        <button type="button" class="button" disabled={!isLine} onClick={() => chooseTyped("skip")}>
          Set aside
        </button>
        <button type="button" class="button" disabled={!isLine} onClick={() => chooseTyped("keep")}>
          Take back
        </button>
      </div>
    </div>
  );
}

interface RowProps {
  row: OutlineRow;
  choice: RowChoice;
  isFirstHeader: boolean;
  choose: (choice: RowChoice) => void;
}

function Row({ row, choice, isFirstHeader, choose }: RowProps) {
  const chosenRole = choice === "skip" ? "skipped" : "data";
  const role = choice === "automatic" ? row.role : chosenRole;
  const isKept = role === "data" || role === "possible_total";
  const actions: [string, RowChoice][] = [];
  if (choice !== "automatic") actions.push(["Undo", "automatic"]);
  else if (isKept || isFirstHeader) actions.push(["Set aside", "skip"]);
  else actions.push(["Take back", "keep"]);
  if (role === "possible_total") actions.push(["Confirm as data", "keep"]);

  return (
    <tr class={isKept ? undefined : "set-aside"}>
      <th scope="row">{row.line}</th>
      <td>{row.text}</td>
      <td>{ROLES[role] ?? role}</td>
      <td>
        {actions.map(([label, action], index) => (
          <button
            key={index}
            type="button"
            class="link-button"
            aria-label={`${label}: line ${row.line}`}
            onClick={() => choose(action)}
          >
            {label}
          </button>
        ))}
      </td>
    </tr>
  );
}
