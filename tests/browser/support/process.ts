import type { ChildProcess } from "node:child_process";
import { once } from "node:events";

export function hasEnded(child: ChildProcess): boolean {
  return child.exitCode !== null || child.signalCode !== null;
}

export async function kill(child: ChildProcess | undefined): Promise<void> {
  if (!child?.pid || hasEnded(child)) return;
  child.kill("SIGKILL");
  await once(child, "exit");
}
