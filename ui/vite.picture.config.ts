import { defineConfig } from "vite";

// The script with which the server draws the charts of an exported report.
export default defineConfig({
  build: {
    emptyOutDir: false,
    reportCompressedSize: false,
    lib: {
      entry: "src/reports/picture.ts",
      name: "picture",
      formats: ["iife"],
      fileName: () => "picture.js",
    },
  },
});
