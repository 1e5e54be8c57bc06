import { ApiError, apiUrl, get, type Query, request } from "./http";
import type { SaveAs } from "./library";
import { type FileFormat, type PageQuery, pageParameters, viewParameters } from "./paging";
import { shareApi } from "./share";
import type {
  Call,
  Chart,
  ColumnFormat,
  Created,
  Drawing,
  Exposure,
  Form,
  IfExists,
  JsonValue,
  MarkOffers,
  Page,
  PickedMark,
  Pivot,
  PivotMethod,
  Preview,
  Profile,
  Reaction,
  Reading,
  ReadOptions,
  Restorable,
  Snapshot,
  Started,
  TableExposures,
  Tables,
  Values,
} from "./types";

/** The empty change lets the server pick a chart for a result. */
export type ChartChange =
  { chart: Chart } | { spec: JsonValue } | { words: string } | Record<string, never>;
export type PinTarget = ({ dashboard: string } | { title: string }) & { allow_changed: boolean };
export type ConversationApi = ReturnType<typeof conversationApi>;
export type PivotApi = ReturnType<ConversationApi["pivot"]>;
export type TableApi = ReturnType<ConversationApi["table"]>;

/** What a pivot crosses, by column index. With no value, it counts rows. */
export interface PivotChoice {
  down: number[];
  across?: number | null;
  value?: number | null;
  method?: PivotMethod;
}

function pivotParameters(choice: PivotChoice | undefined): Query {
  if (!choice) return {};
  const { down, across, value, method } = choice;
  return { down: down.join(), across: across ?? undefined, value: value ?? undefined, method };
}

/** Such as `Europe/Paris`. It decides which day "today" is. */
function timeZone(): string {
  return Intl.DateTimeFormat().resolvedOptions().timeZone;
}

/** A browser may name a time zone that the server does not know. That must not stop the question. */
async function startTurn(url: string, message: object): Promise<Started> {
  try {
    return await request<Started>("POST", url, { ...message, time_zone: timeZone() });
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 422)) throw error;
    return request<Started>("POST", url, message);
  }
}

export function conversationApi(id: string) {
  const url = (segments: (string | number)[], query?: Query) =>
    apiUrl(["conversations", id, ...segments], query);

  return {
    snapshot: () => get<Snapshot>(url([])),
    eventsUrl: (after: number) => url(["events"], { after }),
    rename: (title: string) => request("PATCH", url([]), { title }),
    remove: () => request("DELETE", url([])),
    exportUrl: (format: "html" | "markdown" | "notebook") => url(["export"], { format }),
    share: shareApi(url(["share"])),

    ask: (text: string, key: string, replace?: number) =>
      startTurn(url(["turns"]), { text, key, replace }),
    fetchTable: (name: string, args: Values) =>
      request<Started>("POST", url(["fetch"]), { function: name, args }),
    stop: () => request("POST", url(["stop"])),
    rerunStale: () => request("POST", url(["rerun"])),
    removeFrom: (turn: number) => request("DELETE", url(["turns", turn])),
    /** Refused unless `turn` is still the last one. */
    undo: (turn: number) => request("DELETE", url(["turns", turn], { last: turn })),
    restorable: (signal: AbortSignal) => get<Restorable | null>(url(["removed"]), signal),
    restore: (firstTurn: number) => request("POST", url(["turns", firstTurn, "restore"])),
    react: (turn: number, reaction: Reaction | null) =>
      request("PUT", url(["turns", turn, "reaction"]), { reaction }),
    calls: (turn: number, signal: AbortSignal) =>
      get<Call[]>(url(["turns", turn, "calls"]), signal),

    settlePrompt: (item: number, values: Values, signal: AbortSignal) =>
      request<Form>("POST", url(["items", item, "form"]), { values }, signal),
    answerPrompt: (item: number, values: Values) =>
      request("POST", url(["items", item, "answer"]), { values }),
    changeSql: (item: number, sql: string, signal: AbortSignal) =>
      request("PUT", url(["items", item, "sql"]), { sql }, signal),
    drawing: (item: number, signal: AbortSignal) =>
      get<Drawing>(url(["items", item, "chart"]), signal),
    changeChart: (item: number, change: ChartChange, signal?: AbortSignal) =>
      request("PUT", url(["items", item, "chart"]), change, signal),
    markOffers: (item: number, mark: PickedMark, signal: AbortSignal) =>
      request<MarkOffers>("POST", url(["items", item, "mark"]), mark, signal),
    pin: (item: number, target: PinTarget) =>
      request<Created>("POST", url(["items", item, "pin"]), target),
    saveResult: (item: number, saveAs: SaveAs) =>
      request<Created>("POST", url(["items", item, "save"]), saveAs),

    resultPage: (result: string, query: PageQuery, signal?: AbortSignal) =>
      get<Page>(url(["results", result], pageParameters(query)), signal),
    resultExportUrl: (result: string, format: FileFormat, shown?: PageQuery) =>
      url(["results", result, "export"], { format, ...(shown && viewParameters(shown)) }),
    /** Null hands the column back to inference. */
    changeFormat: (item: number, column: number, format: ColumnFormat | null) =>
      request("PUT", url(["items", item, "format"]), { column, format }),
    pivot: (result: string) => ({
      page: (choice: PivotChoice | undefined, query: PageQuery, signal?: AbortSignal) =>
        get<Pivot>(
          url(["results", result, "pivot"], {
            ...pivotParameters(choice),
            ...pageParameters(query),
          }),
          signal,
        ),
      exportUrl: (format: FileFormat, choice: PivotChoice | undefined, query: PageQuery) =>
        url(["results", result, "pivot", "export"], {
          format,
          ...pivotParameters(choice),
          ...viewParameters(query),
        }),
    }),

    uploadUrl: (name: string, ifExists: IfExists) =>
      url(["uploads"], { name, if_exists: ifExists }),
    download: (address: string, ifExists: IfExists, signal: AbortSignal) =>
      request<string[]>("POST", url(["downloads"]), { url: address, if_exists: ifExists }, signal),
    readings: () => get<Reading[]>(url(["uploads"])),
    tables: (signal: AbortSignal) => get<Tables>(url(["tables"]), signal),
    table: (name: string) => ({
      rows: (query: PageQuery, signal?: AbortSignal) =>
        get<Page>(url(["tables", name, "rows"], pageParameters(query)), signal),
      profile: (signal: AbortSignal) => get<Profile>(url(["tables", name, "profile"]), signal),
      setHidden: (hidden: boolean) => request("PATCH", url(["tables", name]), { hidden }),
      exposures: (signal: AbortSignal) =>
        get<TableExposures>(url(["tables", name, "exposures"]), signal),
      /** Null hands a column back to detection. */
      setExposures: (exposures: Record<string, Exposure | null>) =>
        request("PATCH", url(["tables", name, "exposures"]), { exposures }),
      remove: () => request("DELETE", url(["tables", name])),
      save: (saveAs: SaveAs) => request<Created>("POST", url(["tables", name, "save"]), saveAs),
      refresh: () => request<Started>("POST", url(["tables", name, "refresh"])),
      preview: (options: ReadOptions, version: string | null, signal: AbortSignal) =>
        request<Preview>("POST", url(["tables", name, "preview"]), { options, version }, signal),
      setOptions: (options: ReadOptions, version: string | null) =>
        request("PUT", url(["tables", name, "options"]), { options, version }),
    }),
  };
}
