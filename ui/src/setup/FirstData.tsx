import { apiUrl, failedReply, get } from "../api/http";
import { sourcesPanel } from "../app/panels";
import { useWorkspace } from "../app/workspace";
import { useChat } from "../chat/chat";
import { useAction } from "../lib/use-action";
import type { PickedFile } from "../sources/files";
import { Failure } from "../widgets/Notice";
import { showConnections } from "./ConnectButton";

async function exampleFile(name: string): Promise<PickedFile> {
  const url = apiUrl(["examples", name]);
  const response = await fetch(url);
  if (!response.ok) throw failedReply(url, response.status, await response.text());
  return { file: new File([await response.blob()], name), path: name };
}

/** The ways in, for a conversation that has no table. */
export function FirstData() {
  const { uploads } = useChat();
  const { info } = useWorkspace();
  const { busy, problem, run } = useAction();

  async function addExamples() {
    const names = await get<string[]>(apiUrl(["examples"]));
    uploads.add(await Promise.all(names.map(exampleFile)), info);
  }

  return (
    <>
      <div class="button-row first-data">
        <button
          type="button"
          class="button primary"
          disabled={busy || uploads.list.value.some(({ error }) => !error)}
          onClick={() => run(addExamples)}
        >
          Try the example data
        </button>
        {!sourcesPanel.open.value && (
          <button type="button" class="button" onClick={sourcesPanel.show}>
            Add data
          </button>
        )}
        {info.is_operator && (
          <button type="button" class="button" onClick={() => showConnections()}>
            Connect a database
          </button>
        )}
      </div>
      <Failure message={problem?.error} />
    </>
  );
}
