import { useState } from "preact/hooks";
import { firstPage, type PageQuery } from "../api/paging";
import type { Page } from "../api/types";
import { useChat } from "../chat/chat";
import { type Citation, formatsVersion, type ResultMessage, rowsVersion } from "../feed/results";
import { useLoad } from "../lib/use-load";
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
  const dialog = useLoad(formatting ? "dialog" : null, () => import("./FormatDialog"));
  const formatted = formatting?.page.columns[formatting.index];
  const load = (query: PageQuery, signal?: AbortSignal) =>
    api.resultPage(item.result, query, signal);

  return (
    <>
      <Failure message={dialog.error} retry={dialog.reload} />
      <div>
        <PagedTable
          label="Result"
          load={load}
          rows={item.rows}
          version={formatsVersion(item)}
          cited={citation}
          onQuery={setQuery}
          onFormat={readOnly.value ? undefined : (index, page) => setFormatting({ index, page })}
          tools={<ResultTools result={result} charted={charted} query={query} />}
        />
      </div>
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
