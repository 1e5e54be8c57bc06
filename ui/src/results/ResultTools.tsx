import { ChartColumn } from "lucide-preact";
import type { PageQuery } from "../api/paging";
import { useChat } from "../chat/chat";
import { PinButton } from "../dashboard/PinButton";
import { type ResultMessage, resultName } from "../feed/results";
import { copyText } from "../lib/clipboard";
import { formatCount, plural } from "../lib/format";
import { SaveButton } from "../library/SaveButton";
import { IconButton } from "../widgets/IconButton";
import { attempt, notify } from "../widgets/notifications";
import { allPlaces, textOf } from "./copy";
import { DownloadMenu } from "./DownloadMenu";

const MOST_ROWS_COPIED = 1000;

interface Props {
  result: ResultMessage;
  charted: boolean;
  /** The table's sort and filters. */
  query: PageQuery;
}

export function ResultTools({ result, charted, query }: Props) {
  const { id, item } = result;
  const chat = useChat();
  const { api } = chat;
  const isOwner = !chat.readOnly.value;

  async function copyRows() {
    const page = await api.resultPage(item.result, {
      ...query,
      offset: 0,
      limit: MOST_ROWS_COPIED,
    });
    await copyText(textOf(page, allPlaces(page)));
    const copied = page.rows.length;
    const part = copied < page.matched ? `the first ${formatCount(copied)} of ` : "";
    notify({ text: `Copied ${part}${plural(page.matched, "row")}.` });
  }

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
      <DownloadMenu
        label="Download table"
        query={query}
        url={(format, shown) => api.resultExportUrl(item.result, format, shown)}
      >
        <button type="button" class="apart" onClick={() => attempt(copyRows)}>
          Copy rows
        </button>
      </DownloadMenu>
    </>
  );
}
