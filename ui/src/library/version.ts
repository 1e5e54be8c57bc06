import { signal } from "@preact/signals";

/** Goes up whenever this page has changed the library, so that lists of tables load again. */
export const libraryVersion = signal(0);

export async function changingLibrary<T>(change: Promise<T>): Promise<T> {
  const outcome = await change;
  libraryVersion.value += 1;
  return outcome;
}
