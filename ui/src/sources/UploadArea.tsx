import { CloudUpload, X } from "lucide-preact";
import { useRef, useState } from "preact/hooks";
import { useWorkspace } from "../app/workspace";
import { useChat } from "../chat/chat";
import { formatBytes } from "../lib/format";
import { IconButton } from "../widgets/IconButton";
import { Failure } from "../widgets/Notice";
import { pickedFiles } from "./files";
import { NamesakeQuestion } from "./NamesakeQuestion";
import { UrlForm } from "./UrlForm";
import type { Upload } from "./uploads";

const PHASES = {
  waiting: "Waiting",
  asking: "Waiting",
  sending: "Uploading",
  fetching: "Fetching",
  reading: "Reading",
};

export function UploadArea() {
  const { uploads } = useChat();
  const { info } = useWorkspace();
  const files = useRef<HTMLInputElement>(null);
  const folder = useRef<HTMLInputElement>(null);
  const [fromUrl, setFromUrl] = useState(false);
  const asking = uploads.list.value.filter(({ phase }) => phase === "asking");

  function onPicked({ currentTarget: input }: { currentTarget: HTMLInputElement }) {
    uploads.add(pickedFiles(input.files), info);
    // Otherwise picking the same file again would not count as a change.
    input.value = "";
  }

  return (
    <div class="stack">
      <div class="upload-area">
        <CloudUpload />
        <p>
          Drop or choose{" "}
          <button
            type="button"
            class="link-button"
            aria-label="Choose files"
            onClick={() => files.current?.click()}
          >
            files
          </button>{" "}
          or{" "}
          <button
            type="button"
            class="link-button"
            aria-label="Choose a folder"
            onClick={() => folder.current?.click()}
          >
            a folder
          </button>
        </p>
        <p class="hint" title={info.accept.join(" ")}>
          CSV, Excel, JSON, SQLite… up to {formatBytes(info.upload_limit)}
        </p>
        <button
          type="button"
          class="link-button"
          aria-expanded={fromUrl}
          onClick={() => setFromUrl(!fromUrl)}
        >
          From a URL
        </button>
        <input
          ref={files}
          hidden
          type="file"
          multiple
          accept={info.accept.join(",")}
          onChange={onPicked}
        />
        <input ref={folder} hidden type="file" {...{ webkitdirectory: true }} onChange={onPicked} />
      </div>
      {fromUrl && <UrlForm />}
      {asking.length > 1 && (
        <NamesakeQuestion
          question={`${asking.length} files have names that are here already. For all of them:`}
          onAnswer={(ifExists) => {
            for (const upload of asking) void uploads.answer(upload, ifExists);
          }}
        />
      )}
      {uploads.list.value.length > 0 && (
        <ul class="stack" aria-label="Uploads">
          {uploads.list.value.map((upload) => (
            <UploadRow key={upload.id} upload={upload} />
          ))}
        </ul>
      )}
    </div>
  );
}

function UploadRow({ upload }: { upload: Upload }) {
  const { uploads } = useChat();
  const { name, phase, fraction, error } = upload;
  return (
    <li class="upload">
      <div class="upload-title">
        <span class="truncate">{name}</span>
        {!error && phase !== "asking" && (
          <span class="hint">
            {PHASES[phase]} {Math.round(fraction * 100)}%
          </span>
        )}
        <IconButton
          icon={X}
          label={`${error ? "Dismiss" : "Cancel"} ${name}`}
          onClick={() => uploads.remove(upload)}
        />
      </div>
      <Failure message={error} />
      {phase === "asking" && (
        <NamesakeQuestion
          question="A file of this name is here already."
          onAnswer={(ifExists) => uploads.answer(upload, ifExists)}
        />
      )}
      {!error && phase !== "asking" && (
        <progress aria-label={`${PHASES[phase]} ${name}`} value={fraction} />
      )}
    </li>
  );
}
