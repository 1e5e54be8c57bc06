import { ArrowUpRight } from "lucide-preact";
import { useState } from "preact/hooks";
import type { Tables } from "../api/types";
import { ModelDialog } from "../app/ModelDialog";
import { useWorkspace } from "../app/workspace";
import logo from "../logo.svg";
import { FirstData } from "../setup/FirstData";
import { attempt } from "../widgets/notifications";
import { useChat } from "./chat";

const MOST_SUGGESTIONS = 5;

export function Welcome({ tables }: { tables: Tables | undefined }) {
  const chat = useChat();
  const { info } = useWorkspace();
  const [explaining, setExplaining] = useState(false);
  const noData = tables?.tables.length === 0;

  return (
    <div class="welcome">
      <img src={logo} alt="" />
      <h2>{noData ? "Start with some data" : "What would you like to know?"}</h2>
      <p>
        {noData
          ? `Drop a file anywhere on this page${info.functions.length > 0 ? ", or fetch a table" : ""}.`
          : "Ask in plain words. You get the steps, the SQL, a table and a chart."}
      </p>
      {noData && <FirstData />}
      <ul class="suggestions" aria-label="Suggested questions">
        {tables?.suggestions.slice(0, MOST_SUGGESTIONS).map((question) => (
          <li key={question}>
            <button type="button" onClick={() => attempt(() => chat.ask(question))}>
              {question}
              <ArrowUpRight />
            </button>
          </li>
        ))}
      </ul>
      {info.model === null && (
        <p class="hint">
          The built-in interpreter answers simple questions.{" "}
          <button type="button" class="link-button" onClick={() => setExplaining(true)}>
            Connect a model
          </button>{" "}
          to ask anything.
        </p>
      )}
      {explaining && <ModelDialog onClose={() => setExplaining(false)} />}
    </div>
  );
}
