// Generated from the Rust types. To update: UPDATE_TYPES=1 cargo test --lib typescript
export type Values = { [key in string]: JsonValue };
export type JsonValue = number | string | boolean | Array<JsonValue> | { [key in string]: JsonValue } | null;
/**
 * What a column holds.
 */
export type Kind = "text" | "integer" | "number" | "decimal" | "boolean" | "date" | "time" | "timestamp" | "other";
/**
 * A column's name and kind.
 */
export type Column = { 
/**
 * The name, in its exact spelling.
 */
name: string, 
/**
 * What the column holds.
 */
type: Kind, 
/**
 * The currency or other unit of its numbers, where the file that they came from names one.
 */
unit?: Unit, 
/**
 * How its numbers or dates are written for people. A result's columns have one.
 */
format?: ColumnFormat, 
/**
 * The part of that format that a person or the model chose.
 */
chosen_format?: ColumnFormat, };
/**
 * What a file says that a column's numbers are. It is for display, and changes no value.
 */
export type Unit = { 
/**
 * How it is shown.
 */
kind: UnitKind, 
/**
 * As the file writes it: `$`, `EUR`, `%` or `kg`.
 */
symbol: string, };
/**
 * How a unit is shown beside a number.
 */
export type UnitKind = "currency" | "percent" | "fraction" | "duration" | "other";
/**
 * How a column's values are written for people.
 */
export type ColumnFormat = { 
/**
 * What the values are written as.
 */
style: FormatStyle, 
/**
 * The digits after the point, from 0 to 12.
 */
decimals?: number, 
/**
 * A currency's sign or code, such as `$` or `EUR`.
 */
symbol?: string, 
/**
 * Whether 1,200,000 is written 1.2M.
 */
compact?: boolean, 
/**
 * The smallest part of a date that is written.
 */
grain?: Grain, };
/**
 * What a column's values are written as.
 */
export type FormatStyle = "plain" | "number" | "currency" | "percent" | "fraction" | "scientific" | "duration" | "date";
/**
 * The smallest part of a date that is written.
 */
export type Grain = "year" | "quarter" | "month" | "day" | "minute" | "second";
/**
 * Cells are exact text. `matched` counts the rows that pass the filters, `total` all of them.
 */
export type Page = { columns: Array<Column>, rows: Array<Array<string | null>>, offset: number, matched: number, total: number, };
/**
 * How the values of several rows become one.
 */
export type PivotMethod = "query" | "sum" | "mean" | "median" | "min" | "max";
/**
 * A query with nothing left open.
 */
export type PivotLayout = { down: Array<number>, across: number | null, value: number | null, method: PivotMethod, 
/**
 * The methods that suit the value.
 */
methods: Array<PivotMethod>, };
/**
 * The columns are those that go down, one for each value that goes across, and then the rows' totals.
 */
export type Pivot = { layout: PivotLayout, page: Page, 
/**
 * Whether the last column holds the rows' totals.
 */
has_total_column: boolean, 
/**
 * The columns' totals, over all pages. The list is empty where they cannot be computed.
 */
totals: Array<string | null>, 
/**
 * Why totals are missing.
 */
note: string | null, };
/**
 * The body of every reply that is not a success.
 */
export type Problem = { error: string, 
/**
 * What is wrong with each argument.
 */
fields: { [key in string]: string }, 
/**
 * Where in the SQL, from 1.
 */
line: number | null, column: number | null, };
export type Created = { id: string, };
export type Share = { 
/**
 * The read-only page, relative to the server's URL. Null while it is not shared.
 */
link: string | null, };
/**
 * How the page signs a person in.
 */
export type SignIn = "none" | "token" | "oidc" | "proxy";
export type Session = { sign_in: SignIn, 
/**
 * The name of who is signed in.
 */
person: string | null, 
/**
 * Why the spec does not admit them.
 */
refused: string | null, title: string, };
/**
 * One option of a list.
 */
export type Choice = { 
/**
 * What the function gets.
 */
value: JsonValue, 
/**
 * What people see.
 */
label: string, };
export type FieldType = "text" | "integer" | "number" | "boolean" | "date";
/**
 * The value is one item, an array of items, or `[low, high]` with null for an open end.
 */
export type Shape = "one" | "list" | "range";
/**
 * A parameter as a form shows it.
 */
export type Field = { name: string, label: string, help: string, type: FieldType, shape: Shape, required: boolean, value: JsonValue, options: Array<Choice> | null, minimum: JsonValue, maximum: JsonValue, enabled: boolean, 
/**
 * Why its options or bounds could not be computed.
 */
error: string | null, depends_on: Array<string>, 
/**
 * What a call gets if the field is left out.
 */
default?: JsonValue, 
/**
 * Whether null means no value, and not the default.
 */
nullable?: boolean, 
/**
 * Whether its options or bounds are still to be looked up.
 */
pending?: boolean, };
/**
 * Settled fields. `problem` says why they cannot be submitted yet.
 */
export type Form = { fields: Array<Field>, problem: string | null, };
export type FunctionInfo = { name: string, label: string, description: string, group: string | null, cached: boolean, };
/**
 * A decision that the reader made.
 */
export type Note = { text: string, column: string | null, 
/**
 * The reading option that would decide otherwise, such as `day_first`.
 */
option?: string, };
/**
 * Overrides for what the reader would decide by itself.
 */
export type ReadOptions = { 
/**
 * Such as `utf-8`, `windows-1252` or `shift_jis`.
 */
encoding?: string, 
/**
 * One character, or `tab`.
 */
separator?: string, 
/**
 * The line that holds the column names, from 1; 0 if there is none.
 */
header_row?: number, 
/**
 * `.` or `,`.
 */
decimal?: string, 
/**
 * Whether 01/02/2024 is the first of February.
 */
day_first?: boolean, 
/**
 * The texts that mean missing, in place of the usual ones.
 */
missing?: Array<string>, 
/**
 * Keeps totals, footnotes and repeated headers as rows.
 */
keep_total?: boolean, 
/**
 * The dotted path to the records in a JSON object.
 */
records?: string, 
/**
 * The types of named columns.
 */
types?: { [key in string]: Kind }, 
/**
 * How many rows the header has.
 */
header_rows?: number, 
/**
 * The lines to set aside, from 1.
 */
skip_rows?: Array<number>, 
/**
 * The lines that are data, whatever they look like.
 */
keep_rows?: Array<number>, 
/**
 * Whether a blank or merged cell in the first columns repeats the label above it.
 */
fill_down?: boolean, 
/**
 * Turns columns that are named after years, or other periods, into rows.
 */
unpivot?: boolean, };
/**
 * One row of a sheet or a text file.
 */
export type OutlineRow = { 
/**
 * Where it starts in the file, from 1.
 */
line: number, role: RowRole, 
/**
 * Its first cells.
 */
text: string, };
/**
 * What a row was taken for. Only data and possible totals are in the table.
 */
export type RowRole = "data" | "possible_total" | "title" | "header" | "total" | "heading" | "note" | "comment" | "repeated_header" | "skipped" | "other_table";
/**
 * The call that made a table.
 */
export type Fetched = { function: string, args: Values, at: string, };
/**
 * Where a table came from.
 */
export type Origin = "file" | "upload" | "function" | "database" | "memory";
export type TableInfo = { name: string, source: string, origin: Origin, rows: number | null, columns: Array<Column>, notes: Array<Note>, hidden: boolean, own: boolean, fetched: Fetched | null, 
/**
 * Null unless the table is read from text or a workbook.
 */
options: ReadOptions | null, 
/**
 * The name of the uploaded file. Another upload of that name would replace it.
 */
file: string | null, 
/**
 * False for an upload that queries can name, but that the model is not shown.
 */
listed: boolean, 
/**
 * The table of several files that it is a part of.
 */
part_of: string | null, 
/**
 * Its id in the library, if it is a saved table.
 */
saved: string | null, description: string | null, version: string | null, };
export type Tables = { tables: Array<TableInfo>, suggestions: Array<string>, };
export type Preview = { page: Page, notes: Array<Note>, 
/**
 * The file's first and last rows, and those that are not plain data.
 */
outline: Array<OutlineRow>, };
export type Reading = { name: string, fraction: number, };
/**
 * What to do if the conversation has a file of this name. `ask` answers 409, and changes nothing.
 */
export type IfExists = "ask" | "replace" | "keep_both" | "append";
/**
 * What a saved table holds: the rows as they are now, or the query that makes them.
 */
export type Keep = "snapshot" | "query";
export type SavedTableInfo = { id: string, name: string, 
/**
 * Queries may still use these.
 */
former_names: Array<string>, description: string, keep: Keep, 
/**
 * Only for its owner, as is `made_from`.
 */
sql: string | null, made_from: Array<string>, 
/**
 * Null for a query.
 */
rows: number | null, columns: Array<Column>, saved_at: string, own: boolean, owner: string, published: boolean, 
/**
 * Whether it is hidden from the model in every conversation.
 */
hidden: boolean, 
/**
 * Why it cannot be read now.
 */
problem: string | null, };
export type Dependents = { 
/**
 * The names of the caller's saved queries that read it, also by way of each other.
 */
tables: Array<string>, 
/**
 * The titles of the caller's dashboards that show it or one of those.
 */
dashboards: Array<string>, 
/**
 * The titles of the caller's conversations that queried it. Their results keep their rows.
 */
conversations: Array<string>, 
/**
 * The titles of the caller's reports that were made from it or one of those. They keep their rows.
 */
reports: Array<string>, 
/**
 * How many of other people's saved queries, dashboards and conversations read it.
 */
others: number, };
export type Bar = { label: string, count: number, };
export type ColumnProfile = { name: string, type: Kind, 
/**
 * The number of missing values.
 */
missing: number, distinct: number, minimum: string | null, maximum: string | null, histogram: Array<Bar>, top: Array<Bar>, };
export type Profile = { rows: number, columns: Array<ColumnProfile>, note: string | null, };
/**
 * How much of a column a model may see, from the most to the least.
 */
export type Exposure = "values" | "shape" | "nothing";
/**
 * How much of a column the model sees.
 */
export type ColumnExposure = { column: string, 
/**
 * The owner's choice, or else what was detected.
 */
exposure: Exposure, detected: Exposure, 
/**
 * Why less than its values was detected, such as "looks like a password".
 */
reason: string | null, };
export type TableExposures = { exposures: Array<ColumnExposure>, 
/**
 * Whether the caller may send the model more than was detected. Anyone may send less.
 */
may_loosen: boolean, };
/**
 * The kind of a chart.
 */
export type Mark = "bar" | "line" | "area" | "scatter" | "histogram" | "box" | "heatmap" | "arc";
/**
 * The order of a chart's categories, by its measure.
 */
export type Sort = "ascending" | "descending";
/**
 * One more measure, drawn over a chart's `x`.
 */
export type Layer = { 
/**
 * A bar, line, area or scatter.
 */
mark: Mark, 
/**
 * A numeric column.
 */
y: string, 
/**
 * Whether it has an axis of its own. If this is not said, a measure of unlike size or unit gets one.
 */
second_axis?: boolean, };
/**
 * A special way to draw bars.
 */
export type ChartForm = "waterfall" | "funnel" | "figure";
/**
 * A color for some marks.
 */
export type SeriesColor = { 
/**
 * A value of the chart's `color` or `x`, or a measure's column. Without one, the color is for all marks.
 */
value: string | null, 
/**
 * A name such as `red`, or a code such as `#336699`.
 */
color: string, };
/**
 * A line across the chart, or a shaded range.
 */
export type Reference = { 
/**
 * A number, a date or a category, or one of `mean`, `median`, `min` and `max`.
 */
at: string, 
/**
 * The other end of a range.
 */
to: string | null, 
/**
 * Whether it marks a value of `x`, and not of the measure.
 */
on_x: boolean, 
/**
 * The words beside it.
 */
label: string | null, };
/**
 * The columns with the lower and the upper edge of a shaded range.
 */
export type Band = { 
/**
 * A numeric column.
 */
low: string, 
/**
 * A numeric column.
 */
high: string, };
/**
 * Draws only the rows with some values in a column, or only the others.
 */
export type ChartFilter = { 
/**
 * Any column of the result.
 */
column: string, 
/**
 * Cells as exact text. `None` is a missing value.
 */
values: Array<string | null>, 
/**
 * Whether the rows with these values are the ones left out.
 */
exclude: boolean, };
/**
 * What the rows of a map are.
 */
export type MapKind = "points" | "areas" | "countries" | "us_states";
/**
 * Draws a chart's rows on a map.
 */
export type ChartMap = { 
/**
 * What the rows are.
 */
kind: MapKind, 
/**
 * The column with each area's GeoJSON geometry, or with only its coordinates.
 */
outline: string | null, };
/**
 * How to draw a result.
 */
export type Chart = { 
/**
 * The kind of chart.
 */
mark: Mark, 
/**
 * The column with the category or position.
 */
x: string | null, 
/**
 * The column with the measure. Without one, rows are counted.
 */
y: string | null, 
/**
 * The column that colors the marks.
 */
color: string | null, 
/**
 * The numeric column that sizes the points of a scatter plot.
 */
size: string | null, 
/**
 * The column whose values each get a small chart.
 */
facet: string | null, 
/**
 * Whether bars or areas of different colors lie on top of each other.
 */
stacked: boolean, 
/**
 * Whether bars or boxes lie on their side.
 */
horizontal: boolean, 
/**
 * Orders the categories by the measure.
 */
sort: Sort | null, 
/**
 * Whether the scale of `x` is logarithmic.
 */
log_x: boolean, 
/**
 * Whether the scale of `y` is logarithmic.
 */
log_y: boolean, 
/**
 * More measures over the same `x`.
 */
layers: Array<Layer>, 
/**
 * The line above the chart.
 */
title: string | null, 
/**
 * A waterfall, a funnel or large figures, in place of plain bars.
 */
form?: ChartForm, 
/**
 * Whether each stack is stretched to 100%.
 */
normalized?: boolean, 
/**
 * Whether each mark has its value written on it.
 */
labels?: boolean, 
/**
 * How the measure is written, in place of its column's format.
 */
format?: ColumnFormat, 
/**
 * Colors for the marks, or for some of them.
 */
colors?: Array<SeriesColor>, 
/**
 * Lines and shaded ranges to compare the marks with.
 */
references?: Array<Reference>, 
/**
 * Two columns between which a line's range is shaded.
 */
band?: Band, 
/**
 * The column with the earlier value that a figure is compared with.
 */
compare?: string, 
/**
 * The title of the axis of `x`.
 */
x_title?: string, 
/**
 * The title of the axis of `y`.
 */
y_title?: string, 
/**
 * What a waterfall's first and last bars are called.
 */
end_labels?: Array<string>, 
/**
 * Which of the result's rows are drawn.
 */
filters?: Array<ChartFilter>, 
/**
 * What was asked for and could not be drawn. It is said under the chart.
 */
left_out?: string, 
/**
 * Draws the rows on a map.
 */
map?: ChartMap, };
/**
 * A Vega-Lite spec with its data. `note` says how a large result was reduced.
 */
export type Drawing = { spec: JsonValue, note: string | null, };
/**
 * One mark of a chart.
 */
export type PickedMark = { 
/**
 * Its values as text, by the columns in the spec's `usermeta.keys`.
 */
values: { [key in string]: string | null }, 
/**
 * For a histogram's bin, where the range that starts at the first value ends.
 */
up_to?: number, };
/**
 * Queries about one mark. Each can be sent as a message.
 */
export type MarkOffers = { 
/**
 * The mark in words.
 */
label: string, 
/**
 * The rows that it was computed from, or else its rows of the result.
 */
rows: string, 
/**
 * Its measures for each value of another column, by that column.
 */
breakdowns: { [key in string]: string }, };
export type Speaker = { name: string, avatar: string | null, };
export type StepStatus = "pending" | "running" | "done" | "failed" | "stopped";
/**
 * How a turn ended.
 */
export type TurnStatus = "answered" | "declined" | "failed" | "stopped" | "interrupted";
export type PromptState = "open" | "answered" | "expired" | "closed";
export type Reaction = "up" | "down";
export type Cell = { row: number, column: number, };
/**
 * `start` and `end` count UTF-16 units of the item's Markdown text.
 */
export type Figure = { start: number, end: number, supported: boolean, reason: string, cells: Array<Cell>, 
/**
 * The id of the result that `cells` are in.
 */
result: string | null, };
/**
 * A footer button that sends `message` as the next question.
 */
export type Action = { label: string, message: string, };
export type StepRole = "round" | "repair" | "other";
export type WrittenKey = { key: string, 
/**
 * The id of the result that its value was made from.
 */
result: string | null, };
export type TableRead = { source: string, name: string, 
/**
 * Changes when the table's rows are replaced.
 */
version: string | null, };
export type ColumnRead = { source: string, table: string, column: string, };
export type Quotation = { 
/**
 * The note or warning.
 */
text: string, columns: Array<ColumnRead>, };
export type Lineage = { 
/**
 * Every real table that it read, also by way of other results.
 */
tables: Array<TableRead>, 
/**
 * The ids of the results that it read directly.
 */
results: Array<string>, 
/**
 * Its query, with the results that it read inlined as `WITH`.
 */
standalone_sql: string | null, 
/**
 * For each column of a result, the stored columns whose values it may show. A text has one list.
 */
origins: Array<Array<ColumnRead>>, 
/**
 * Whether it may also show values of other columns of its tables, as what an agent's own code made.
 */
untraced: boolean, 
/**
 * The notes and warnings that quote stored values.
 */
quotations: Array<Quotation>, };
export type Item = { "kind": "text", text: string, stale: boolean, figures: Array<Figure>, actions: Array<Action>, 
/**
 * The ids of the results that it explains.
 */
about?: Array<string>, lineage?: Lineage, } | { "kind": "step", title: string, status: StepStatus, detail: string, parent: number | null, role?: StepRole, 
/**
 * The keys that a library user's agent wrote. Their values are held in memory only.
 */
wrote?: Array<WrittenKey>, } | { "kind": "result", result: string, sql: string | null, columns: Array<Column>, rows: number, notes: Array<string>, warnings: Array<string>, 
/**
 * Later queries read it as the table of this name. Without one, it is `result_` and the item's id.
 */
name?: string, 
/**
 * What the plan asked of it.
 */
title?: string, 
/**
 * What its rows show, in Markdown. It leads an answer that has no explanation.
 */
finding?: string, 
/**
 * The question that it answers, worded to stand alone.
 */
question?: string, 
/**
 * The id of the step that made it. Steps are numbered in the plan's order.
 */
step?: number, 
/**
 * A look on the way, which is never the answer.
 */
probe?: boolean, 
/**
 * Whether a query that it reads was edited after it ran.
 */
stale?: boolean, 
/**
 * Whether the person edited its query.
 */
edited?: boolean, lineage?: Lineage, } | { "kind": "chart", result: string, chart: Chart | null, custom: JsonValue, } | { "kind": "prompt", text: string, form: Form, state: PromptState, expires: string | null, } | { "kind": "error", text: string, detail: string | null, };
export type Event = { "type": "turn_started", turn: number, text: string, at: string, built_in: boolean, } | { "type": "turn_ended", turn: number, status: TurnStatus, } | { "type": "item", turn: number, id: number, speaker: Speaker, at: string, item: Item, } | { "type": "append", id: number, text: string, } | { "type": "removed", from_turn: number, } | { "type": "reaction", turn: number, reaction: Reaction | null, } | { "type": "tables_changed" };
/**
 * A message as chat models take it.
 */
export type Message = { 
/**
 * `system`, `user` or `assistant`.
 */
role: string, 
/**
 * Its text.
 */
content: string, };
export type Summary = { id: string, title: string, updated: string, };
/**
 * `events` rebuilds the feed as it stood at event number `seq`.
 */
export type Snapshot = { id: string, title: string, seq: number, events: Array<Event>, 
/**
 * Whether it was reached by a shared link.
 */
read_only: boolean, };
export type Started = { turn: number, };
/**
 * What `restore` would bring back.
 */
export type Restorable = { 
/**
 * How many turns.
 */
turns: number, 
/**
 * The number of the first of them.
 */
first_turn: number, 
/**
 * Whether the last turn was asked in their place. Restoring removes it.
 */
replaced: boolean, };
/**
 * Exactly what one call sent and got.
 */
export type Call = { agent: string, model: string, messages: Array<Message>, reply: string, error: string | null, input_tokens: number, output_tokens: number, 
/**
 * Whether the counts are ours, as the server gave none.
 */
estimated: boolean, milliseconds: number, };
export type EntryKind = "table" | "column" | "term" | "metric" | "note" | "example";
export type Entry = { id: string, kind: EntryKind, name: string, text: string, from_spec: boolean, };
export type Info = { title: string, version: string, 
/**
 * Null for the built-in interpreter.
 */
model: string | null, help: string | null, schema_only: boolean, functions: Array<FunctionInfo>, accept: Array<string>, upload_limit: number, 
/**
 * The dashboard that the page opens with.
 */
home: string | null, 
/**
 * Whether the caller may set up the model and the sources.
 */
is_operator: boolean, };
/**
 * A provider that is known by its name.
 */
export type Provider = { name: string, 
/**
 * Null where each customer has their own.
 */
url: string | null, needs_key: boolean, 
/**
 * The model that it uses if none is chosen.
 */
model: string | null, };
/**
 * What a model made of the trial's question.
 */
export type ModelTrial = { model: string, question: string, 
/**
 * The query in its plan.
 */
sql: string | null, 
/**
 * Why the plan does not answer the question. Null if it does.
 */
doubt: string | null, milliseconds: number, };
/**
 * What the operator has entered. Whatever is fixed is passed over.
 */
export type ModelChoice = { 
/**
 * Null for a server that is known only by its URL.
 */
provider: string | null, url: string | null, 
/**
 * Null keeps the stored key, as long as the provider and the URL stay the same.
 */
key: string | null, model: string | null, context_tokens: number | null, };
/**
 * Which settings a flag or a variable has given.
 */
export type FixedSettings = { 
/**
 * The model is `none`, so nothing else counts.
 */
off: boolean, server: boolean, key: boolean, model: boolean, context_tokens: boolean, };
/**
 * The model's settings, without their secrets.
 */
export type ModelSetup = { provider: string | null, 
/**
 * Without its login and its query.
 */
url: string | null, has_key: boolean, model: string | null, context_tokens: number | null, 
/**
 * Whether anything here was set on the page.
 */
is_stored: boolean, fixed: FixedSettings, };
/**
 * Where a database or a bucket is. All but the address are for buckets.
 */
export type SourceAddress = { address: string, key_id: string | null, secret: string | null, token: string | null, endpoint: string | null, region: string | null, };
/**
 * A source, without its secrets.
 */
export type SourceSetup = { name: string, 
/**
 * Without its login and options.
 */
address: string, endpoint: string | null, region: string | null, is_opening: boolean, 
/**
 * Why it could not be opened.
 */
error: string | null, 
/**
 * All that it has.
 */
tables: Array<string>, 
/**
 * Null for all of them, also those that are made later.
 */
chosen: Array<string> | null, 
/**
 * Which of its files could not be read.
 */
skipped: Array<string>, };
/**
 * What is set up. It holds no secret.
 */
export type Setup = { providers: Array<Provider>, model: ModelSetup, sources: Array<SourceSetup>, 
/**
 * The sources that the command line or the spec gave.
 */
fixed_sources: Array<string>, };
export type DashboardSummary = { id: string, title: string, pinned: boolean, };
/**
 * How the sections share the page.
 */
export type Arrangement = "grid" | "tabs" | "column";
/**
 * Whether a time is when the source was read, when its file last changed, or when the dashboard's copy was made.
 */
export type FreshnessBasis = "read" | "file_changed" | "copied";
/**
 * How old a tile's data is.
 */
export type Freshness = { at: string, basis: FreshnessBasis, };
/**
 * A view's place. `key` changes when its content does.
 */
export type Tile = { id: string, title: string | null, key: string, height: number | null, 
/**
 * Its width, in twelfths.
 */
span: number | null, 
/**
 * Null for a view that has no data.
 */
freshness: Freshness | null, 
/**
 * What to know when reading the view, such as the filters that do not apply to it.
 */
notes: Array<string>, 
/**
 * The names in the visitor's state of the selection that is made in it, and of those that filter it.
 */
selections: Array<string>, 
/**
 * For a table, the name in the visitor's state of its row filter: a map from columns to conditions.
 */
row_filter: string | null, };
/**
 * A section's views, once for each facet.
 */
export type Card = { title: string | null, rows: Array<Array<Tile>>, };
export type Download = { id: string, label: string, format: string, };
/**
 * One of a spec's layouts.
 */
export type Section = { id: string, 
/**
 * Whether each row of a card is a tab.
 */
tabbed: boolean, title: string, cards: Array<Card>, refresh_ms: number | null, downloads: Array<Download>, error: string | null, };
export type Board = { title: string, logo: string | null, theme: string | null, arrangement: Arrangement, ncols: number, controls: Array<Field>, 
/**
 * One for each control that filters a column.
 */
filters: Array<FilterDetails>, 
/**
 * Whether changes wait for the Update button.
 */
manual: boolean, sections: Array<Section>, warnings: Array<string>, };
export type FilterColumn = { table: string, column: string, };
/**
 * `id` is its parameter in the page's URL.
 */
export type PinnedFilter = { id: string, label: string | null, columns: Array<FilterColumn>, };
/**
 * A filter to have. One that exists is kept by its `id`.
 */
export type FilterDraft = { id: string | null, label: string | null, columns: Array<FilterColumn>, };
export type ColumnOutline = { name: string, kind: Kind | null, };
/**
 * `name` is what a new tile's query and a filter call the table.
 */
export type TableOutline = { name: string, 
/**
 * The first of the dashboard's versions of this table, which may be itself.
 */
version_of: string, columns: Array<ColumnOutline>, };
/**
 * A chart or a field that is left out is chosen from the query's columns.
 */
export type DraftLook = { "kind": "table" } | { "kind": "chart", chart: Chart | null, } | { "kind": "figure", field: string | null, format: string | null, } | { "kind": "custom", spec: JsonValue, };
/**
 * What a tile is made from. Without a title, it gets one from what it shows.
 */
export type TileDraft = { title: string | null, sql: string, look: DraftLook, };
export type TileOutline = { "kind": "pin", id: string, draft: TileDraft, has_newer_upload: boolean, } | { "kind": "text", id: string, text: string, is_heading: boolean, };
/**
 * A draft as it would be shown without filters. If only its look is at fault, `problem` says why.
 */
export type TilePreview = { title: string, columns: Array<Column>, look: DraftLook, content: Content | null, problem: string | null, warnings: Array<string>, };
/**
 * One change to a pinned dashboard.
 */
export type Edit = { "action": "rename", title: string, } | { "action": "add_tile", tab: string | null, draft: TileDraft, } | { "action": "set_tile", tile: string, draft: TileDraft, } | { "action": "add_text", tab: string | null, text: string, is_heading: boolean, } | { "action": "set_text", tile: string, text: string, } | { "action": "rename_tile", tile: string, title: string, } | { "action": "move_tile", tile: string, tab: string | null, before: string | null, } | { "action": "resize_tile", tile: string, span: number, height: number | null, } | { "action": "duplicate_tile", tile: string, } | { "action": "remove_tile", tile: string, } | { "action": "use_newest_upload", tile: string, } | { "action": "add_tab", title: string, } | { "action": "rename_tab", tab: string, title: string, } | { "action": "move_tab", tab: string, before: string | null, } | { "action": "remove_tab", tab: string, } | { "action": "set_filters", filters: Array<FilterDraft>, };
export type DashboardEdited = { version: number, 
/**
 * The id of the tile or the tab that the edit made.
 */
created: string | null, };
/**
 * What the owner of a pinned dashboard can change.
 */
export type Pins = { 
/**
 * The columns that it could filter by, each as `column` or `table.column`.
 */
filterable: Array<string>, 
/**
 * Those that it does filter by.
 */
filters: Array<string>, controls: Array<PinnedFilter>, tables: Array<TableOutline>, tiles: Array<TileOutline>, 
/**
 * What Undo would take back.
 */
undo: string | null, redo: string | null, };
/**
 * `error` says why the spec on disk was not taken, while the last good one is shown.
 */
export type DashboardState = { board: Board, version: number, watched: boolean, error: string | null, pins: Pins | null, 
/**
 * Whether it was reached by a shared link.
 */
read_only: boolean, };
/**
 * What a filter's control offers beyond its field.
 */
export type FilterDetails = { 
/**
 * That of the control.
 */
name: string, 
/**
 * Whether some rows have no value in its column.
 */
has_missing: boolean, 
/**
 * The first and the last day of a choice such as "last 7 days".
 */
period: [string, string] | null, };
/**
 * Links the selection `param` of a chart to `key` in the visitor's state.
 */
export type Selector = { key: string, param: string, interval: boolean, 
/**
 * Whether it is a brush on a map, whose `fields` are the longitude and the latitude.
 */
on_map: boolean, fields: Array<string>, };
/**
 * What a tile shows.
 */
export type Content = { "kind": "table", page: Page, page_size: number, } | { "kind": "chart", drawing: Drawing, selector: Selector | null, } | { "kind": "indicator", label: string, value: string | null, } | { "kind": "text", text: string, } | { "kind": "markdown", text: string, } | { "kind": "download", format: string, file_name: string, };
export type ReportSummary = { id: string, title: string, updated: string, };
export type BlockKind = "title" | "summary" | "heading" | "text" | "chart" | "table" | "caveats" | "queries";
export type ColumnView = { 
/**
 * Among the result's columns, as a figure's cells count them.
 */
position: number, title: string, is_amount: boolean, };
export type TableView = { columns: Array<ColumnView>, rows: Array<Array<string | null>>, total_rows: number, 
/**
 * The names of all of the result's columns, for the owner to choose from.
 */
all_columns: Array<string>, 
/**
 * Whether it is one row of a few amounts, which are shown as large figures.
 */
as_tiles: boolean, 
/**
 * What is left out.
 */
note: string | null, };
export type CaveatView = { text: string, 
/**
 * The headings of the results that it is about. Empty if that is all of them.
 */
about: Array<string>, };
export type QueryView = { result: string, heading: string, 
/**
 * Null for rows that an agent's own code made.
 */
sql: string | null, };
export type BlockView = { id: number, kind: BlockKind, text: string, figures: Array<Figure>, 
/**
 * The positions in `figures` of those that the data supported before a refresh.
 */
outdated_figures: Array<number>, 
/**
 * Why the text no longer holds.
 */
outdated: string | null, can_rewrite: boolean, result: string | null, 
/**
 * Changes when a chart's rows do.
 */
rows_version: string | null, table: TableView | null, caveats: Array<CaveatView>, queries: Array<QueryView>, 
/**
 * Why its rows are old, or not shown.
 */
problem: string | null, };
export type ResultChoice = { key: string, heading: string, };
export type ReportView = { title: string, 
/**
 * A change must name the version that it was made on.
 */
version: number, read_only: boolean, can_undo: boolean, can_redo: boolean, 
/**
 * When the oldest of its results was computed.
 */
data_as_of: string | null, blocks: Array<BlockView>, 
/**
 * What the owner can add a chart or a table of.
 */
results: Array<ResultChoice>, };
export type ReportChange = { "action": "edit", block: number, text: string, } | { "action": "rewrite", block: number, } | { "action": "add", after: number, kind: BlockKind, text: string, result: string | null, } | { "action": "move", blocks: Array<number>, after: number, } | { "action": "remove", blocks: Array<number>, } | { "action": "show", block: number, rows: number, columns: Array<string>, } | { "action": "dismiss", caveat: string, } | { "action": "undo" } | { "action": "redo" };
export type RefreshOutcome = { 
/**
 * How many of the results that the report uses have other rows now.
 */
changed: number, 
/**
 * How many texts no longer hold.
 */
outdated: number, 
/**
 * Why a result stays as it was.
 */
failures: Array<string>, 
/**
 * What cannot bring new rows: a copy of a table, or rows without a query.
 */
notes: Array<string>, };
export type WrittenReport = { id: string, 
/**
 * Why templates wrote what the model was meant to.
 */
notice: string | null, };
export type RefreshedReport = { report: ReportView, outcome: RefreshOutcome, };
/**
 * A spec, or a picture where the spec would hold more rows than a link's reader may have.
 */
export type ReportChart = { spec: JsonValue | null, svg: string | null, note: string | null, };
