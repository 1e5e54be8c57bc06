import type { ComponentChild } from "preact";
import { useEffect } from "preact/hooks";
import type { Column } from "../api/types";
import { useChat } from "../chat/chat";
import {
  type Citation,
  citationIn,
  type ResultMessage,
  resultName,
  resultTitle,
} from "../feed/results";
import { unitAfterName } from "../lib/cell-format";
import { Notice } from "../widgets/Notice";
import { BackButton } from "./BackButton";
import { ResultTable } from "./ResultTable";
import { SqlPane } from "./SqlPane";

interface Props {
  result: ResultMessage;
  eager: boolean;
  charts: ComponentChild[];
}

/** A result's title, charts, rows and query, in that order. One value is shown as a large figure. */
export function ResultCard({ result, eager, charts }: Props) {
  const { item } = result;
  const citation = useCitation(result);
  const title = resultTitle(result);
  const classes = ["card", "result"];
  if (item.stale) classes.push("stale");
  const isOneValue = item.rows === 1 && item.columns.length === 1 && charts.length === 0;
  if (isOneValue) classes.push("one-value");

  return (
    <div class={classes.join(" ")} data-name={resultName(result)}>
      {title && (
        <h3 class="result-title" dir="auto">
          {title}
        </h3>
      )}
      {item.stale && (
        <Notice tone="warning">Stale: a query that this result reads was changed.</Notice>
      )}
      {charts}
      {isOneValue && (
        <p class="value-label" dir="auto">
          {item.columns.map(labelOf)}
        </p>
      )}
      <ResultTable result={result} eager={eager} charted={charts.length > 0} citation={citation} />
      <SqlPane result={result}>{citation && <BackButton citation={citation} />}</SqlPane>
    </div>
  );
}

function labelOf(column: Column): string {
  const name = column.name.replaceAll("_", " ");
  const unit = unitAfterName(column);
  return unit ? `${name} (${unit})` : name;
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
