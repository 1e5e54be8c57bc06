import type { BrowserContext } from "@playwright/test";

/** Chromium logs each refused or broken request. Tests cause those on purpose; 5xx they never do. */
const EXPECTED_NOISE = /^Failed to load resource: (net::|the server responded with a status of 4)/;

/** Adds to `faults` each script error, policy violation and request to another host. */
export async function watchForFaults(context: BrowserContext, faults: string[]): Promise<void> {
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
  // Chromium logs most violations itself, but not those that a script catches, such as eval's.
  await context.addInitScript(() =>
    addEventListener("securitypolicyviolation", ({ effectiveDirective, sourceFile, lineNumber }) =>
      console.error(`Violated ${effectiveDirective} at ${sourceFile}:${lineNumber}`),
    ),
  );
}
