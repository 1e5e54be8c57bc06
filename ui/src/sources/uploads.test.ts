import { expect, test } from "vitest";
import type { ConversationApi } from "../api/conversation";
import { ApiError, CONFLICT } from "../api/http";
import type { IfExists } from "../api/types";
import { type Upload, Uploads } from "./uploads";

/** A conversation that has `sales.csv`, and the answers that its server was sent. */
function withSales(): { uploads: Uploads; sent: IfExists[] } {
  const sent: IfExists[] = [];
  async function download(url: string, ifExists: IfExists) {
    sent.push(ifExists);
    if (url.endsWith("sales.csv") && ifExists === "ask") throw new ApiError(CONFLICT);
    return ["sales"];
  }
  const api = { download, readings: async () => [] } as unknown as ConversationApi;
  const uploads = new Uploads(
    async () => api,
    (name) => name === "sales.csv",
  );
  return { uploads, sent };
}

function onlyUpload(uploads: Uploads): Upload {
  const [upload, ...others] = uploads.list.value;
  if (!upload || others.length > 0) throw new Error("There is not exactly one upload.");
  return upload;
}

test("a file of a known name asks before any of it is sent", () => {
  const { uploads } = withSales();
  const file = new File(["a\n1\n"], "sales.csv");
  uploads.add([{ file, path: file.name }], { accept: [".csv"], upload_limit: 100 });
  expect(onlyUpload(uploads)).toMatchObject({ phase: "asking", error: null });
});

test("a URL that the server finds a namesake for asks, and goes on with the answer", async () => {
  const { uploads, sent } = withSales();
  await uploads.addUrl("https://example.org/sales.csv");
  expect(onlyUpload(uploads).phase).toBe("asking");
  expect(await uploads.answer(onlyUpload(uploads), "append")).toBe(true);
  expect(sent).toEqual(["ask", "append"]);
  expect(uploads.list.value).toEqual([]);
});

test("an open question holds up no other file", async () => {
  const { uploads } = withSales();
  await uploads.addUrl("https://example.org/sales.csv");
  expect(await uploads.addUrl("https://example.org/costs.csv")).toBe(true);
  expect(onlyUpload(uploads).name).toBe("sales.csv");
});

test("a second click on an answer sends nothing more", async () => {
  const { uploads, sent } = withSales();
  await uploads.addUrl("https://example.org/sales.csv");
  const upload = onlyUpload(uploads);
  await Promise.all([uploads.answer(upload, "append"), uploads.answer(upload, "append")]);
  expect(sent).toEqual(["ask", "append"]);
});
