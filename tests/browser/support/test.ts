import { mkdir, mkdtemp, rename, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test as base, expect, type Page } from "@playwright/test";
import { Candela, SERVE } from "./candela";
import { ChatPage } from "./chat-page";
import { watchForFaults } from "./faults";
import { ready } from "./locators";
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
  /** Starts a server of the test's own, with empty state. */
  start: (args: string[], options?: ServeOptions) => Promise<Candela>;
  /** Starts a server, and opens its page. */
  serve: (args: string[], options?: ServeOptions) => Promise<Candela>;
  chat: ChatPage;
  /** A page that shares no cookies or storage with the test's own. */
  otherBrowser: () => Promise<Page>;
  /** Script errors, policy violations and requests to other hosts. Any of them fails the test. */
  faults: string[];
}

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

  start: ({ folder, defer }, use, testInfo) =>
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
      return candela;
    }),

  serve: ({ page, start }, use) =>
    use(async (args, options) => {
      const candela = await start(args, options);
      await page.goto(candela.url);
      await ready(page);
      return candela;
    }),

  chat: ({ page }, use) => use(new ChatPage(page)),

  otherBrowser: ({ browser, faults, defer }, use) =>
    use(async () => {
      const context = await browser.newContext();
      defer(() => context.close());
      await watchForFaults(context, faults);
      return context.newPage();
    }),

  faults: [
    async ({ context }, use) => {
      const faults: string[] = [];
      await watchForFaults(context, faults);
      await use(faults);
      expect(faults).toEqual([]);
    },
    { auto: true },
  ],
});

export { expect };
