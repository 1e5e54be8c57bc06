import { signal } from "@preact/signals";
import type { ConversationApi } from "../api/conversation";
import { toProblem } from "../api/http";
import { uploadFile } from "../api/upload";
import { announce } from "../widgets/notifications";
import { isHiddenInFolder, type PickedFile, refusal, type UploadRules, uploadName } from "./files";

const READING_POLL_MS = 400;

export interface Upload {
  id: number;
  name: string;
  phase: "waiting" | "sending" | "reading";
  fraction: number;
  error: string | null;
  controller: AbortController;
}

/** The files on their way into one conversation, sent one at a time. */
export class Uploads {
  readonly list = signal<Upload[]>([]);
  private readonly conversation: () => Promise<ConversationApi>;
  private queue = Promise.resolve();
  private count = 0;

  constructor(conversation: () => Promise<ConversationApi>) {
    this.conversation = conversation;
  }

  add(files: PickedFile[], rules: UploadRules): void {
    for (const picked of files.filter((file) => !isHiddenInFolder(file))) {
      const upload: Upload = {
        id: this.count++,
        name: uploadName(picked, files),
        phase: "waiting",
        fraction: 0,
        error: refusal(picked.file, rules),
        controller: new AbortController(),
      };
      const others = this.list.value.filter(({ name, error }) => !(error && name === upload.name));
      this.list.value = [...others, upload];
      if (!upload.error) this.queue = this.queue.then(() => this.send(upload, picked.file));
    }
  }

  /** Cancels an upload, or dismisses one that failed. */
  remove({ id, controller }: Upload): void {
    controller.abort();
    this.list.value = this.list.value.filter((upload) => upload.id !== id);
  }

  private update(id: number, change: Partial<Upload>): void {
    this.list.value = this.list.value.map((upload) =>
      upload.id === id ? { ...upload, ...change } : upload,
    );
  }

  private async send(upload: Upload, file: File): Promise<void> {
    const { id, name, controller } = upload;
    let poll: ReturnType<typeof setInterval> | undefined;
    try {
      const api = await this.conversation();
      const onProgress = (fraction: number) => {
        if (fraction < 1) return this.update(id, { phase: "sending", fraction });
        this.update(id, { phase: "reading", fraction: 0 });
        poll ??= setInterval(() => this.showReading(api, upload), READING_POLL_MS);
      };
      this.update(id, { phase: "sending" });
      const tables = await uploadFile(api.uploadUrl(name), file, onProgress, controller.signal);
      this.remove(upload);
      announce(`Added ${tables.join(", ")}.`);
    } catch (error) {
      this.update(id, { error: toProblem(error).error });
    } finally {
      clearInterval(poll);
    }
  }

  private async showReading(api: ConversationApi, { id, name }: Upload): Promise<void> {
    // If the server is gone, the upload itself fails and says so.
    const readings = await api.readings().catch(() => []);
    const reading = readings.find((reading) => reading.name === name);
    if (reading) this.update(id, { fraction: reading.fraction });
  }
}
