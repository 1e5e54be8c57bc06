import type { Info } from "../api/types";
import { formatBytes } from "../lib/format";

export type UploadRules = Pick<Info, "accept" | "upload_limit">;

export interface PickedFile {
  file: File;
  /** Its name, after the folders above it if a folder was picked. */
  path: string;
}

/** Why the server would refuse this file, to say so before any of it is sent. */
export function refusal(file: Pick<File, "name" | "size">, rules: UploadRules): string | null {
  if (!rules.accept.some((extension) => file.name.toLowerCase().endsWith(extension))) {
    return `This kind of file cannot be read. Use ${rules.accept.join(", ")}.`;
  }
  if (file.size > rules.upload_limit) {
    return `It is ${formatBytes(file.size)}, and the limit is ${formatBytes(rules.upload_limit)}.`;
  }
  return null;
}

/** Files of one name in different folders would be taken for each other, so those keep their folders. */
export function uploadName({ file, path }: PickedFile, all: PickedFile[]): string {
  const shared = all.some((other) => other.file.name === file.name && other.path !== path);
  return shared ? path.replaceAll("/", "_") : file.name;
}

/** `.DS_Store` and `.git` come along with a folder, and nobody means to upload them. */
export function isHiddenInFolder({ path }: PickedFile): boolean {
  return path.includes("/.");
}

export function pickedFiles(files: FileList | null): PickedFile[] {
  return Array.from(files ?? [], (file) => ({ file, path: file.webkitRelativePath || file.name }));
}

async function filesUnder(entry: FileSystemEntry): Promise<PickedFile[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) =>
      (entry as FileSystemFileEntry).file(resolve, reject),
    );
    return [{ file, path: entry.fullPath.slice(1) }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: PickedFile[] = [];
  // A folder is listed in batches, and ends with an empty one.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    );
    if (batch.length === 0) return found;
    found.push(...(await Promise.all(batch.map(filesUnder))).flat());
  }
}

export async function droppedFiles(transfer: DataTransfer): Promise<PickedFile[]> {
  const entries = Array.from(transfer.items, (item) => item.webkitGetAsEntry()).filter(
    (entry) => entry !== null,
  );
  if (entries.length === 0) return pickedFiles(transfer.files);
  return (await Promise.all(entries.map(filesUnder))).flat();
}

/** What to call the file at a URL. The query is left out, as it may hold a key. */
export function nameInUrl(url: string): string {
  try {
    const { pathname, hostname } = new URL(url);
    return decodeURIComponent(pathname.split("/").findLast(Boolean) ?? hostname);
  } catch {
    return url;
  }
}
