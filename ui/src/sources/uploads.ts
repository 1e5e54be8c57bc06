import { signal } from "@preact/signals";
import type { ConversationApi } from "../api/conversation";
import { CONFLICT, hasStatus, toProblem } from "../api/http";
import type { IfExists } from "../api/types";
import { uploadFile } from "../api/upload";
import { announce } from "../widgets/notifications";
import {
  isHiddenInFolder,
  nameInUrl,
  type PickedFile,
  refusal,
  type UploadRules,
  uploadName,
} from "./files";

const READING_POLL_MS = 400;

export interface Upload {
  id: number;
  name: string;
  /** While `asking`, the person has to say what happens to the earlier file of this name. */
  phase: "waiting" | "asking" | "sending" | "fetching" | "reading";
  fraction: number;
  error: string | null;
  controller: AbortController;
}

/** Brings one file to the server, and resolves to the names of its tables. */
type Transfer = (api: ConversationApi, ifExists: IfExists) => Promise<string[]>;

/** The files on their way into one conversation, sent one at a time. */
export class Uploads {
  readonly list = signal<Upload[]>([]);
  private readonly conversation: () => Promise<ConversationApi>;
  private readonly hasFile: (name: string) => boolean;
  /** Those of the uploads that are asking, by id. */
  private readonly paused = new Map<number, Transfer>();
  private queue = Promise.resolve(true);
  private poll: ReturnType<typeof setInterval> | undefined;
  private count = 0;

  constructor(conversation: () => Promise<ConversationApi>, hasFile: (name: string) => boolean) {
    this.conversation = conversation;
    this.hasFile = hasFile;
  }

  add(files: PickedFile[], rules: UploadRules): void {
    for (const picked of files.filter((file) => !isHiddenInFolder(file))) {
      const upload = this.show(uploadName(picked, files), refusal(picked.file, rules));
      if (upload.error) continue;
      const transfer: Transfer = (api, ifExists) => this.send(api, upload, picked.file, ifExists);
      // The server would refuse too, but a browser may first send the whole file.
      if (this.hasFile(upload.name)) this.ask(upload, transfer);
      else void this.enqueue(upload, transfer, "ask");
    }
  }

  /** Has the server fetch a file. Resolves to false if that failed. */
  addUrl(url: string): Promise<boolean> {
    const upload = this.show(nameInUrl(url), null);
    const transfer: Transfer = (api, ifExists) => {
      this.update(upload.id, { phase: "fetching" });
      this.followReading(api, upload);
      return api.download(url, ifExists, upload.controller.signal);
    };
    return this.enqueue(upload, transfer, "ask");
  }

  /** Goes on with an upload that is asking. Resolves to false if that failed. */
  async answer(upload: Upload, ifExists: IfExists): Promise<boolean> {
    const transfer = this.paused.get(upload.id);
    if (!transfer) return false;
    this.paused.delete(upload.id);
    this.update(upload.id, { phase: "waiting", fraction: 0 });
    return this.enqueue(upload, transfer, ifExists);
  }

  /** Cancels an upload, or dismisses one that failed. */
  remove({ id, controller }: Upload): void {
    controller.abort();
    this.paused.delete(id);
    this.list.value = this.list.value.filter((upload) => upload.id !== id);
  }

  private update(id: number, change: Partial<Upload>): void {
    this.list.value = this.list.value.map((upload) =>
      upload.id === id ? { ...upload, ...change } : upload,
    );
  }

  private show(name: string, error: string | null): Upload {
    const upload: Upload = {
      id: this.count++,
      name,
      phase: "waiting",
      fraction: 0,
      error,
      controller: new AbortController(),
    };
    const others = this.list.value.filter((other) => !(other.error && other.name === name));
    this.list.value = [...others, upload];
    return upload;
  }

  private ask({ id }: Upload, transfer: Transfer): void {
    this.paused.set(id, transfer);
    this.update(id, { phase: "asking" });
  }

  private enqueue(upload: Upload, transfer: Transfer, ifExists: IfExists): Promise<boolean> {
    this.queue = this.queue.then(() => this.run(upload, transfer, ifExists));
    return this.queue;
  }

  private async run(upload: Upload, transfer: Transfer, ifExists: IfExists): Promise<boolean> {
    try {
      const tables = await transfer(await this.conversation(), ifExists);
      this.remove(upload);
      announce(`${ifExists === "append" ? "Appended to" : "Added"} ${tables.join(", ")}.`);
      return true;
    } catch (error) {
      if (ifExists === "ask" && hasStatus(error, CONFLICT)) {
        this.ask(upload, transfer);
        return true;
      }
      this.update(upload.id, { error: toProblem(error).error });
      return false;
    } finally {
      clearInterval(this.poll);
    }
  }

  private send(
    api: ConversationApi,
    upload: Upload,
    file: File,
    ifExists: IfExists,
  ): Promise<string[]> {
    const { id, name, controller } = upload;
    const onProgress = (fraction: number) => {
      if (fraction < 1) {
        this.update(id, { phase: "sending", fraction });
        return;
      }
      this.update(id, { phase: "reading", fraction: 0 });
      this.followReading(api, upload);
    };
    this.update(id, { phase: "sending" });
    return uploadFile(api.uploadUrl(name, ifExists), file, onProgress, controller.signal);
  }

  private followReading(api: ConversationApi, { id, name }: Upload): void {
    clearInterval(this.poll);
    this.poll = setInterval(async () => {
      // If the server is gone, the upload itself fails and says so.
      const readings = await api.readings().catch(() => []);
      const reading = readings.find((reading) => reading.name === name);
      if (reading) this.update(id, { fraction: reading.fraction });
    }, READING_POLL_MS);
  }
}
