import { defineConfig } from "vite";
import { atlas } from "./bundling/atlas.ts";
import { gzipTwins } from "./bundling/gzip-twins.ts";

export default defineConfig({
  // Relative URLs follow <base href>, which the server rewrites under a sub-path.
  base: "./",
  // The server replaces this with the nonce of its content security policy.
  html: { cspNonce: "CSP_NONCE" },
  plugins: [atlas(), gzipTwins()],
  build: {
    // The content security policy allows fonts from this server only, not from data: URLs.
    assetsInlineLimit: 0,
    // Vega is large, and is loaded only with the first chart.
    chunkSizeWarningLimit: 1000,
    reportCompressedSize: false,
  },
});
