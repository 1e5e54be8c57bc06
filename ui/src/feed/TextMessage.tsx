import type { Figure } from "../api/types";
import { useChat } from "../chat/chat";
import { Markdown } from "../markdown/Markdown";
import { Notice } from "../widgets/Notice";
import { notify } from "../widgets/notifications";
import type { ItemOf } from "./feed";
import { findResult, resultName, resultOfFigure, resultTitle } from "./results";

interface Props {
  id: number;
  item: ItemOf<"text">;
  /** Its first paragraph is set larger. */
  isFinding: boolean;
}

export function TextMessage({ id, item, isFinding }: Props) {
  const chat = useChat();
  const { text, stale, figures } = item;
  const about = item.about ?? [];

  function cite(figure: Figure, origin: HTMLElement) {
    const result = resultOfFigure(chat.results.peek(), figure, id);
    if (result) chat.citation.value = { result, cells: figure.cells, origin };
    else notify({ text: "The result that this figure came from is gone." });
  }

  return (
    <div class={`text-message${isFinding ? " finding" : ""}${stale ? " stale" : ""}`}>
      {stale && <Notice tone="warning">Stale: this was written before the SQL was changed.</Notice>}
      {/* A stale figure's cells belong to a result that is gone. */}
      <Markdown text={text} figures={stale ? undefined : figures} onFigure={cite} />
      {!stale && figures.some(({ supported }) => !supported) && (
        <p class="hint">Figures marked unverified could not be found in the result.</p>
      )}
      {about.length > 1 && <ExplainedResults about={about} />}
    </div>
  );
}

/** Links to the results that a text explains. */
function ExplainedResults({ about }: { about: string[] }) {
  const chat = useChat();
  const results = about.flatMap((resultId) => findResult(chat.results.value, resultId) ?? []);
  return (
    <p class="explained hint">
      Based on{" "}
      {results.map((result) => (
        <button
          key={result.id}
          type="button"
          class="result-name"
          title={resultTitle(result)}
          onClick={({ currentTarget: origin }) => {
            chat.citation.value = { result, cells: [], origin };
          }}
        >
          {resultName(result)}
        </button>
      ))}
    </p>
  );
}
