import type { EntryKind } from "../api/types";

interface Wording {
  singular: string;
  plural: string;
  /** The labels of an entry's two fields, and an example of its name. */
  name: string;
  text: string;
  example: string;
}

export const KINDS: Record<EntryKind, Wording> = {
  term: {
    singular: "Term",
    plural: "Terms",
    name: "Term",
    text: "Meaning",
    example: "active customer",
  },
  metric: {
    singular: "Metric",
    plural: "Metrics",
    name: "Metric",
    text: "SQL expression or definition",
    example: "net revenue",
  },
  table: {
    singular: "Table description",
    plural: "Tables",
    name: "Table",
    text: "Description",
    example: "orders",
  },
  column: {
    singular: "Column description",
    plural: "Columns",
    name: "Column, as table.column",
    text: "Description",
    example: "orders.total",
  },
  note: {
    singular: "Note",
    plural: "Notes",
    name: "Title",
    text: "Markdown or text",
    example: "Fiscal calendar",
  },
  example: {
    singular: "Example",
    plural: "Examples",
    name: "Question",
    text: "SQL",
    example: "How many orders were refunded?",
  },
};

export const KIND_ORDER = Object.keys(KINDS) as EntryKind[];
