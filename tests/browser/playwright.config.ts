import { defineConfig } from "@playwright/test";
import { findChromium } from "./support/chromium";

export default defineConfig({
  testDir: "specs",
  fullyParallel: true,
  workers: 2,
  forbidOnly: true,
  reporter: "list",
  // Nothing waits for these: they only end a test that has already failed.
  timeout: 240_000,
  expect: { timeout: 60_000 },
  use: {
    actionTimeout: 60_000,
    viewport: { width: 1360, height: 900 },
    locale: "en-US",
    // West of Greenwich, where a date that is read as local time slips by a day.
    timezoneId: "America/Los_Angeles",
    reducedMotion: "reduce",
    permissions: ["clipboard-read", "clipboard-write"],
    screenshot: "only-on-failure",
    launchOptions: {
      executablePath: findChromium(),
      args: ["--disable-gpu", "--disable-smooth-scrolling"],
    },
  },
});
