import { signal } from "@preact/signals";

/** Goes up whenever a tab has changed the set-up, so that the model's name and the tables load again. */
export const setupVersion = signal(0);

const otherTabs = new BroadcastChannel("candela-setup");
otherTabs.onmessage = () => {
  setupVersion.value += 1;
};

/** A change that failed may have changed something too: a refresh finds its source down. */
export async function changingSetup<T>(change: Promise<T>): Promise<T> {
  try {
    return await change;
  } finally {
    setupVersion.value += 1;
    otherTabs.postMessage("changed");
  }
}
