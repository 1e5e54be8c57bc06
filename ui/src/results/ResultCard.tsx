import { ChartColumn, Download } from "lucide-preact";
import { useEffect } from "preact/hooks";
import { useChat } from "../chat/chat";
import { PinButton } from "../dashboard/PinButton";
import {
  type Citation,
  citationIn,
  type ResultMessage,
  resultName,
  rowsVersion,
} from "../feed/results";
import { SaveButton } from "../library/SaveButton";
import { withControlNames } from "../sources/reading-controls";
import { IconButton } from "../widgets/IconButton";
import { Menu } from "../widgets/Menu";
import { Notice } from "../widgets/Notice";
import { attempt } from "../widgets/notifications";
import { WhenNear } from "../widgets/WhenNear";
import { PAGE_SIZE, PagedTable } from "./PagedTable";
import { ResultHeader } from "./ResultHeader";
import { SqlPane } from "./SqlPane";

const ROW_HEIGHT = 30;

interface Props {
  result: ResultMessage;
  eager: boolean;
  charted: boolean;
}

export function ResultCard({ result, eager, charted }: Props) {
  const { api } = useChat();
  const { id, item } = result;
  const citation = useCitation(result);

  return (
    <>
      <div class={item.stale ? "card result stale" : "card result"} data-name={resultName(result)}>
        <ResultHeader result={result} citation={citation} />
        {item.stale && (
          <Notice tone="warning">Stale: a query that this result reads was changed.</Notice>
        )}
        {item.sql !== null && <SqlPane id={id} sql={item.sql} />}
        <WhenNear
          eager={eager || citation !== undefined}
          height={(Math.min(item.rows, PAGE_SIZE) + 2) * ROW_HEIGHT}
        >
          <PagedTable
            key={rowsVersion(item)}
            label="Result"
            load={(query, signal) => api.resultPage(item.result, query, signal)}
            cited={citation}
            tools={<ResultTools result={result} charted={charted} />}
          />
        </WhenNear>
      </div>
      {item.warnings.map((text) => (
        <Notice key={text} tone="warning">
          {text}
        </Notice>
      ))}
      {item.notes.length > 0 && (
        <div class="result-notes">
          {item.notes.map((text) => (
            <Notice key={text} tone="note">
              {withControlNames(text)}
            </Notice>
          ))}
        </div>
      )}
    </>
  );
}

/** The citation of this result. It ends with the card, or unfolding a probe would jump to it again. */
function useCitation(result: ResultMessage): Citation | undefined {
  const { citation } = useChat();
  useEffect(() => {
    return () => {
      if (citation.peek()?.result === result) citation.value = null;
    };
  }, [citation, result]);
  return citationIn([result], citation.value);
}

function ResultTools({ result, charted }: Omit<Props, "eager">) {
  const { id, item } = result;
  const chat = useChat();
  const { api } = chat;
  const isOwner = !chat.readOnly.value;
  return (
    <>
      {isOwner && !charted && item.rows > 0 && (
        <IconButton
          icon={ChartColumn}
          label="Add a chart"
          disabled={chat.busy.value}
          onClick={() => attempt(() => api.changeChart(id, {}))}
        />
      )}
      {isOwner && <PinButton item={id} label="Pin table" />}
      {isOwner && (
        <SaveButton
          name={resultName(result)}
          hasQuery={item.sql !== null}
          save={(saveAs) => api.saveResult(id, saveAs)}
        />
      )}
      <Menu icon={Download} label="Download table">
        <a download href={api.resultExportUrl(item.result, "csv")}>
          CSV
        </a>
        <a download href={api.resultExportUrl(item.result, "xlsx")}>
          Excel
        </a>
        <a download href={api.resultExportUrl(item.result, "parquet")}>
          Parquet
        </a>
      </Menu>
    </>
  );
}
