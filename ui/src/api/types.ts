// Generated from the Rust types. To update: UPDATE_TYPES=1 cargo test --lib typescript
export type JsonValue = number | string | boolean | Array<JsonValue> | { [key in string]: JsonValue } | null;
export type Values = { [key in string]: JsonValue };
export type Kind = "text" | "integer" | "number" | "decimal" | "boolean" | "date" | "time" | "timestamp" | "other";
export type Column = { name: string, type: Kind };
/** Cells are exact text. `matched` counts the rows that pass the filters, `total` all of them. */
export type Page = { columns: Array<Column>, rows: Array<Array<string | null>>, offset: number, matched: number, total: number };
export type Problem = { error: string, fields: { [key in string]: string }, line: number | null, column: number | null };

export type Choice = { value: JsonValue, label: string };
export type FieldType = "text" | "integer" | "number" | "boolean" | "date";
/** The value is one item, an array of items, or `[low, high]` with null for an open end. */
export type Shape = "one" | "list" | "range";
export type Field = { name: string, label: string, help: string, type: FieldType, shape: Shape, required: boolean, value: JsonValue, options: Array<Choice> | null, minimum: JsonValue, maximum: JsonValue, enabled: boolean, error: string | null, depends_on: Array<string> };
export type Form = { fields: Array<Field>, problem: string | null };
export type FunctionInfo = { name: string, label: string, description: string, group: string | null, cached: boolean };

export type Note = { text: string, column: string | null };
export type ReadOptions = { encoding?: string, separator?: string, header_row?: number, decimal?: string, day_first?: boolean, missing?: Array<string>, keep_total?: boolean, records?: string, types?: { [key in string]: Kind } };
export type Fetched = { function: string, args: Values, at: string };
export type Origin = "file" | "upload" | "function" | "database" | "memory";
export type TableInfo = { name: string, source: string, origin: Origin, rows: number | null, columns: Array<Column>, notes: Array<Note>, hidden: boolean, own: boolean, fetched: Fetched | null, options: ReadOptions | null };
export type Tables = { tables: Array<TableInfo>, suggestions: Array<string> };
export type Preview = { page: Page, notes: Array<Note> };
export type Bar = { label: string, count: number };
export type ColumnProfile = { name: string, type: Kind, missing: number, distinct: number, minimum: string | null, maximum: string | null, histogram: Array<Bar>, top: Array<Bar> };
export type Profile = { rows: number, columns: Array<ColumnProfile>, note: string | null };
export type Reading = { name: string, fraction: number };

export type Mark = "bar" | "line" | "area" | "scatter" | "histogram" | "box" | "heatmap" | "arc";
export type Sort = "ascending" | "descending";
export type Layer = { mark: Mark, y: string };
export type Chart = { mark: Mark, x: string | null, y: string | null, color: string | null, size: string | null, facet: string | null, stacked: boolean, horizontal: boolean, sort: Sort | null, log_x: boolean, log_y: boolean, layers: Array<Layer>, title: string | null };
export type Drawing = { spec: JsonValue, note: string | null };

export type Speaker = { name: string, avatar: string | null };
export type StepStatus = "pending" | "running" | "done" | "failed" | "stopped";
export type TurnStatus = "answered" | "declined" | "failed" | "stopped" | "interrupted";
export type PromptState = "open" | "answered" | "expired" | "closed";
export type Reaction = "up" | "down";
export type Cell = { row: number, column: number };
/** `start` and `end` count UTF-16 units of the item's Markdown text. */
export type Figure = { start: number, end: number, supported: boolean, reason: string, cells: Array<Cell> };
/** A footer button that sends `message` as the next question. */
export type Action = { label: string, message: string };
export type Item =
  | { "kind": "text", text: string, stale: boolean, figures: Array<Figure>, actions: Array<Action> }
  | { "kind": "step", title: string, status: StepStatus, detail: string, parent: number | null }
  | { "kind": "result", result: string, sql: string | null, columns: Array<Column>, rows: number, notes: Array<string>, warnings: Array<string> }
  | { "kind": "chart", result: string, chart: Chart | null, custom: JsonValue }
  | { "kind": "prompt", text: string, form: Form, state: PromptState, expires: string | null }
  | { "kind": "error", text: string, detail: string | null };
export type Event =
  | { "type": "turn_started", turn: number, text: string, at: string, built_in: boolean }
  | { "type": "turn_ended", turn: number, status: TurnStatus }
  | { "type": "item", turn: number, id: number, speaker: Speaker, at: string, item: Item }
  | { "type": "append", id: number, text: string }
  | { "type": "removed", from_turn: number }
  | { "type": "reaction", turn: number, reaction: Reaction | null }
  | { "type": "tables_changed" };
export type Summary = { id: string, title: string, updated: string };
/** `events` rebuilds the feed as it stood at event number `seq`. */
export type Snapshot = { id: string, title: string, seq: number, events: Array<Event>, read_only: boolean };
export type Started = { turn: number };
export type Created = { id: string };
export type Message = { role: string, content: string };
export type Call = { agent: string, model: string, messages: Array<Message>, reply: string, error: string | null, input_tokens: number, output_tokens: number, estimated: boolean, milliseconds: number };

export type EntryKind = "table" | "column" | "term" | "metric" | "note" | "example";
export type Entry = { id: string, kind: EntryKind, name: string, text: string, from_spec: boolean };

export type DashboardSummary = { id: string, title: string, pinned: boolean };
export type Info = { title: string, version: string, model: string | null, help: string | null, schema_only: boolean, functions: Array<FunctionInfo>, accept: Array<string>, upload_limit: number, home: string | null };
export type Arrangement = "grid" | "tabs" | "column";
export type Tile = { id: string, title: string | null, key: string, height: number | null };
export type Card = { title: string | null, rows: Array<Array<Tile>> };
export type Download = { id: string, label: string, format: string };
export type Section = { title: string, cards: Array<Card>, refresh_ms: number | null, downloads: Array<Download>, error: string | null };
export type Board = { title: string, logo: string | null, theme: string | null, arrangement: Arrangement, ncols: number, controls: Array<Field>, manual: boolean, sections: Array<Section>, warnings: Array<string> };
export type Pins = { filterable: Array<string>, filters: Array<string> };
export type DashboardState = { board: Board, version: number, watched: boolean, error: string | null, pins: Pins | null, read_only: boolean };
export type Selector = { key: string, param: string, interval: boolean, fields: Array<string> };
export type Content =
  | { "kind": "table", page: Page, page_size: number }
  | { "kind": "chart", drawing: Drawing, selector: Selector | null }
  | { "kind": "indicator", label: string, value: string | null }
  | { "kind": "text", text: string }
  | { "kind": "markdown", text: string };

export type SignIn = "none" | "token" | "oidc" | "proxy";
export type Session = { sign_in: SignIn, person: string | null, refused: string | null, title: string };
export type Share = { link: string | null };
