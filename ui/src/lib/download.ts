import { ApiError, failedReply, UNREACHABLE } from "../api/http";
import { attempt, notify, type Toast, toast } from "../widgets/notifications";
import { saveFile } from "./save-file";

/** A download that takes longer says that it is on its way. */
const PATIENCE_MS = 800;

/** Saves a reply as a file, or shows why it was refused. A plain link would show nothing. */
export async function download(url: string): Promise<void> {
  const waiting: Toast = { text: "Preparing the download…" };
  const timer = setTimeout(() => notify(waiting), PATIENCE_MS);
  await attempt(() => fetchAndSave(url));
  clearTimeout(timer);
  if (toast.value === waiting) toast.value = null;
}

async function fetchAndSave(url: string): Promise<void> {
  const unreachable = () => Promise.reject(new ApiError(UNREACHABLE));
  const response = await fetch(url).catch(unreachable);
  if (!response.ok) throw failedReply(url, response.status, await response.text());
  const content = await response.blob().catch(unreachable);
  saveFile(fileName(response.headers.get("content-disposition") ?? ""), content);
}

function fileName(disposition: string): string {
  const encoded = /filename\*=UTF-8''([^;]+)/.exec(disposition)?.[1];
  return encoded ? decodeURIComponent(encoded) : "download";
}
