import { useChat } from "../chat/chat";
import { type Citation, type ResultMessage, rowsVersion } from "../feed/results";
import { WhenNear } from "../widgets/WhenNear";
import { PAGE_SIZE, PagedTable } from "./PagedTable";
import { ResultTools } from "./ResultTools";

const ROW_HEIGHT = 30;

interface Props {
  result: ResultMessage;
  eager: boolean;
  charted: boolean;
  citation: Citation | undefined;
}

/** The rows of a conversation's result. */
export function ResultTable({ result, eager, charted, citation }: Props) {
  const { api } = useChat();
  const { item } = result;
  return (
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
  );
}
