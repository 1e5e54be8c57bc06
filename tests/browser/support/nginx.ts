import { type ChildProcess, spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { expect } from "@playwright/test";
import { listen } from "./loopback";
import { hasEnded, kill } from "./process";

const CACHE = process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
const UNPACKED = join(CACHE, "candela-tests/nginx/usr/sbin");

function findNginx(): string {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", UNPACKED];
  const found = folders.map((folder) => join(folder, "nginx")).find((path) => existsSync(path));
  if (!found) throw new Error("Install nginx, or run scripts/install-test-programs.");
  return found;
}

async function freeUrl(): Promise<string> {
  const server = createServer();
  const url = await listen(server);
  await new Promise((closed) => server.close(closed));
  return url;
}

function configuration(host: string, locations: string): string {
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
  return `
    daemon off;
    master_process off;
    pid nginx.pid;
    error_log stderr;
    events {}
    http {
      access_log off;
      ${temporary.map((name) => `${name}_temp_path ${name};`).join("\n")}
      server {
        listen ${host};
        ${locations}
      }
    }`;
}

/** A real nginx, as one process on a loopback port, with all of its files in `folder`. */
export class Nginx {
  url = "";
  log = "";
  private process: ChildProcess | undefined;

  constructor(private readonly folder: string) {}

  async start(locations: string): Promise<void> {
    this.url = await freeUrl();
    const file = join(this.folder, "nginx.conf");
    await writeFile(file, configuration(new URL(this.url).host, locations));
    const child = spawn(findNginx(), ["-p", this.folder, "-c", file, "-e", "stderr"], { env: {} });
    this.process = child;
    this.log = "";
    child.stderr.on("data", (chunk) => {
      this.log += chunk;
    });

    // nginx writes its pid once it listens.
    await expect
      .poll(() => hasEnded(child) || existsSync(join(this.folder, "nginx.pid")))
      .toBe(true);
    if (!hasEnded(child)) return;
    // It cannot choose a port itself, and another test may have taken the free one since.
    if (this.log.includes("Address already in use")) return this.start(locations);
    throw new Error(`nginx did not start:\n${this.log}`);
  }

  kill(): Promise<void> {
    return kill(this.process);
  }
}
