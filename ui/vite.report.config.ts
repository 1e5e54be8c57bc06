import { defineConfig } from "vite";
import { gzipTwins } from "./bundling/gzip-twins.ts";

// The script that the server inlines in exported HTML reports.
export default defineConfig({
  plugins: [gzipTwins()],
  build: {
    emptyOutDir: false,
    reportCompressedSize: false,
    lib: { entry: "src/report.ts", name: "report", formats: ["iife"], fileName: () => "report.js" },
  },
});
