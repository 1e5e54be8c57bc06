import { useState } from "preact/hooks";
import { useWorkspace } from "../app/workspace";
import { useChat } from "../chat/chat";
import { focusOnMount, submitting } from "../lib/events";
import { isSourceAddress } from "../setup/addresses";
import { showConnections } from "../setup/ConnectButton";
import { notify } from "../widgets/notifications";

const ONLY_OPERATOR =
  "This is the address of a database or a bucket. Only the server’s operator can connect one.";

export function UrlForm() {
  const { uploads } = useChat();
  const { info } = useWorkspace();
  const [url, setUrl] = useState("");

  async function add() {
    setUrl("");
    if (isSourceAddress(url)) {
      if (info.is_operator) showConnections(url.trim());
      else notify({ text: ONLY_OPERATOR, failure: true });
      return;
    }
    // A URL that failed comes back to be corrected.
    if (!(await uploads.addUrl(url))) setUrl((typed) => typed || url);
  }

  return (
    <form class="inline-form" onSubmit={submitting(add)}>
      <input
        ref={focusOnMount}
        required
        inputMode="url"
        autocomplete="off"
        aria-label="URL of a file"
        placeholder="https://example.org/data.csv"
        value={url}
        onInput={(event) => setUrl(event.currentTarget.value)}
      />
      <button type="submit" class="button">
        Add
      </button>
    </form>
  );
}
