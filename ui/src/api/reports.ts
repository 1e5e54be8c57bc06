import { apiUrl, get, request } from "./http";
import { shareApi } from "./share";
import type {
  RefreshedReport,
  ReportChange,
  ReportChart,
  ReportView,
  WrittenReport,
} from "./types";

export type ReportApi = ReturnType<typeof reportApi>;

interface NewReport {
  results: string[];
  title: string;
  instructions: string;
}

export function writeReport(conversation: string, report: NewReport, signal: AbortSignal) {
  const url = apiUrl(["conversations", conversation, "reports"]);
  return request<WrittenReport>("POST", url, report, signal);
}

/** `name` is a report's id, or a link's token. */
export function reportApi(name: string) {
  const url = apiUrl(["reports", name]);
  return {
    load: (signal?: AbortSignal) => get<ReportView>(url, signal),
    change: (version: number, change: ReportChange) =>
      request<ReportView>("PATCH", url, { version, change }),
    refresh: (signal: AbortSignal) =>
      request<RefreshedReport>("POST", `${url}/refresh`, undefined, signal),
    remove: () => request("DELETE", url),
    chart: (block: number, dark: boolean, signal: AbortSignal) =>
      get<ReportChart>(apiUrl(["reports", name, "blocks", block, "chart"], { dark }), signal),
    exportUrl: (format: "html" | "docx" | "markdown", paper?: "a4" | "letter") =>
      apiUrl(["reports", name, "export"], { format, paper }),
    share: shareApi(`${url}/share`),
  };
}
