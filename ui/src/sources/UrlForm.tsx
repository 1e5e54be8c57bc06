import { useState } from "preact/hooks";
import { useChat } from "../chat/chat";
import { focusOnMount, submitting } from "../lib/events";

export function UrlForm() {
  const { uploads } = useChat();
  const [url, setUrl] = useState("");

  async function add() {
    setUrl("");
    // A URL that failed comes back to be corrected.
    if (!(await uploads.addUrl(url))) setUrl((typed) => typed || url);
  }

  return (
    <form class="inline-form" onSubmit={submitting(add)}>
      <input
        ref={focusOnMount}
        required
        type="url"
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
