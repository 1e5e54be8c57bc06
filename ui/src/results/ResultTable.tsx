import { Grid2x2 } from "lucide-preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { PivotChoice } from "../api/conversation";
import { firstPage, type PageQuery } from "../api/paging";
import type { Page } from "../api/types";
import { useChat } from "../chat/chat";
import { type Citation, formatsVersion, type ResultMessage, rowsVersion } from "../feed/results";
import { useLoad } from "../lib/use-load";
import { IconButton } from "../widgets/IconButton";
import { Failure } from "../widgets/Notice";
import { WhenNear } from "../widgets/WhenNear";
import { PagedTable, pageSizeFor } from "./PagedTable";
import { ResultTools } from "./ResultTools";

const ROW_HEIGHT = 30;

interface Props {
  result: ResultMessage;
  eager: boolean;
  charted: boolean;
  citation: Citation | undefined;
}

/** The rows of a conversation's result. */
export function ResultTable(props: Props) {
  const { item } = props.result;
  return (
    <WhenNear
      eager={props.eager || props.citation !== undefined}
      height={(Math.min(item.rows, pageSizeFor(item.rows)) + 2) * ROW_HEIGHT}
    >
      <RowsOrPivot key={rowsVersion(item)} {...props} />
    </WhenNear>
  );
}

function RowsOrPivot({ result, charted, citation }: Props) {
  const { api, readOnly } = useChat();
  const { id, item } = result;
  const [query, setQuery] = useState(firstPage());
  const [formatting, setFormatting] = useState<{ index: number; page: Page }>();
  const [view, setView] = useState<"rows" | "pivot" | "back at rows">("rows");
  const [choice, setChoice] = useState<PivotChoice>();
  const pivotButton = useRef<HTMLButtonElement>(null);
  const pivot = useLoad(view === "pivot" ? "pivot" : null, () => import("./PivotView"));
  const dialog = useLoad(formatting ? "dialog" : null, () => import("./FormatDialog"));
  const isPivoted = view === "pivot" && pivot.data !== undefined;
  const formatted = formatting?.page.columns[formatting.index];
  const load = (query: PageQuery, signal?: AbortSignal) =>
    api.resultPage(item.result, query, signal);

  useLayoutEffect(() => {
    if (citation) setView("rows");
  }, [citation]);
  useLayoutEffect(() => {
    if (view === "back at rows") pivotButton.current?.focus();
  }, [view]);

  return (
    <>
      <Failure message={pivot.error} retry={pivot.reload} />
      <Failure message={dialog.error} retry={dialog.reload} />
      {/* The rows stay mounted, so that they keep their sort and filters. */}
      <div hidden={isPivoted}>
        <PagedTable
          label="Result"
          load={load}
          rows={item.rows}
          version={formatsVersion(item)}
          cited={citation}
          onQuery={setQuery}
          onFormat={readOnly.value ? undefined : (index, page) => setFormatting({ index, page })}
          tools={
            <>
              {item.rows > 1 && item.columns.length > 1 && (
                <IconButton
                  ref={pivotButton}
                  icon={Grid2x2}
                  label="Pivot"
                  onClick={() => setView("pivot")}
                />
              )}
              <ResultTools result={result} charted={charted} query={query} />
            </>
          }
        />
      </div>
      {isPivoted && pivot.data && (
        <pivot.data.PivotView
          api={api.pivot(item.result)}
          columns={item.columns}
          sql={item.sql}
          filters={query.filters}
          version={formatsVersion(item)}
          choice={choice}
          onChoice={setChoice}
          onClose={() => setView("back at rows")}
        />
      )}
      {formatting && formatted && dialog.data && (
        <dialog.data.FormatDialog
          column={formatted}
          samples={formatting.page.rows.map((row) => row[formatting.index])}
          save={(format) => api.changeFormat(id, formatting.index, format)}
          onClose={() => setFormatting(undefined)}
        />
      )}
    </>
  );
}
