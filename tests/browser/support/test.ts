import { mkdir, mkdtemp, rename, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test as base, expect } from "@playwright/test";
import { Candela, SERVE } from "./candela";
import { ChatPage } from "./chat-page";
import { settled } from "./locators";
import { serveHttp } from "./loopback";
import type { ScriptedModel } from "./model";

interface ServeOptions {
  model?: ScriptedModel;
  program?: string[];
  environment?: Record<string, string>;
}

interface Fixtures {
  /** Runs when the test ends, last added first. */
  defer: (cleanUp: () => unknown) => void;
  folder: string;
  /** Writes a file in the test's folder, and gives its path. */
  write: (name: string, content: string | Uint8Array) => Promise<string>;
  /** Starts a server of the test's own, with empty state, and opens its page. */
  serve: (args: string[], options?: ServeOptions) => Promise<Candela>;
  chat: ChatPage;
  pageStaysClean: undefined;
}

/** Chromium logs each refused or broken request. Tests cause those on purpose; 5xx they never do. */
const EXPECTED_NOISE = /^Failed to load resource: (net::|the server responded with a status of 4)/;

export const test = base.extend<Fixtures>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  defer: async ({}, use) => {
    const cleanUps: (() => unknown)[] = [];
    await use((cleanUp) => cleanUps.unshift(cleanUp));
    for (const cleanUp of cleanUps) await cleanUp();
  },

  folder: async ({ defer }, use) => {
    const folder = await mkdtemp(join(tmpdir(), "candela-browser-"));
    defer(() => rm(folder, { recursive: true, force: true, maxRetries: 5 }));
    await use(folder);
  },

  write: ({ folder }, use) =>
    use(async (name, content) => {
      const path = join(folder, name);
      await mkdir(dirname(path), { recursive: true });
      // A watching server must never see half a file.
      await writeFile(`${path}.part`, content);
      await rename(`${path}.part`, path);
      return path;
    }),

  serve: ({ page, folder, defer }, use, testInfo) =>
    use(async (args, { model, program = SERVE, environment = {} } = {}) => {
      const settings = { ...environment };
      if (model) {
        const server = await serveHttp(model.handle);
        defer(server.close);
        Object.assign(settings, {
          CANDELA_MODEL: "scripted",
          CANDELA_MODEL_URL: `${server.url}/v1`,
        });
      }
      const candela = new Candela(
        [...program, ...args],
        await mkdtemp(join(folder, "home-")),
        settings,
      );
      defer(async () => {
        await candela.kill();
        await testInfo.attach("server log", { body: candela.log });
      });
      await candela.start();
      await page.goto(candela.url);
      await expect(page.getByRole("heading", { level: 1 })).toBeVisible();
      // The layout shifts when the font arrives.
      await page.evaluate(() => document.fonts.load("1em Inter"));
      await settled(page);
      return candela;
    }),

  chat: ({ page }, use) => use(new ChatPage(page)),

  // Every test also checks for script errors, policy violations and requests to other hosts.
  pageStaysClean: [
    async ({ context }, use) => {
      const faults: string[] = [];
      context.on("weberror", (error) => faults.push(String(error.error().stack)));
      context.on("console", (message) => {
        if (message.type() === "error" && !EXPECTED_NOISE.test(message.text()))
          faults.push(message.text());
      });
      context.on("request", (request) => {
        const { protocol, hostname } = new URL(request.url());
        if (protocol.startsWith("http") && hostname !== "127.0.0.1")
          faults.push(`Requested ${request.url()}`);
      });
      await use(undefined);
      expect(faults).toEqual([]);
    },
    { auto: true },
  ],
});

export { expect };
