import { ChartColumn, Download } from "lucide-preact";
import { useChat } from "../chat/chat";
import { PinButton } from "../dashboard/PinButton";
import { type ResultMessage, resultName } from "../feed/results";
import { SaveButton } from "../library/SaveButton";
import { IconButton } from "../widgets/IconButton";
import { Menu } from "../widgets/Menu";
import { attempt } from "../widgets/notifications";

interface Props {
  result: ResultMessage;
  charted: boolean;
}

export function ResultTools({ result, charted }: Props) {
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
