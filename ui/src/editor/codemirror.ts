import { autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { json } from "@codemirror/lang-json";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import type { EditorState } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import type { Problem } from "../api/types";
import { appearance } from "./appearance";
import { type KnownTable, sqlSupport } from "./sql-support";
import { typeOver } from "./type-over";

export interface EditorOptions {
  language: "sql" | "json";
  label: string;
  initial: string;
  /** The tables whose names and columns are completed. */
  tables?: KnownTable[];
  /** Leaves the focus where it is, in a form that has other fields. */
  leavesFocus?: boolean;
  onChange: (text: string) => void;
  onRun: (text: string) => void;
}

export interface Editor {
  showProblem(problem: Problem | null): void;
  destroy(): void;
}

/** Underlines the word at the problem's position. One with no position is left to the caller. */
function diagnose(state: EditorState, problem: Problem | null): Diagnostic[] {
  if (!problem?.line) return [];
  const line = state.doc.line(Math.min(problem.line, state.doc.lines));
  const from = Math.min(line.from + (problem.column ?? 1) - 1, line.to);
  const to = problem.column ? (state.wordAt(from)?.to ?? from + 1) : line.to;
  return [{ from, to: Math.min(to, line.to), severity: "error", message: problem.error }];
}

export function createEditor(parent: HTMLElement, options: EditorOptions): Editor {
  const run = ({ state }: EditorView) => {
    options.onRun(state.doc.toString());
    return true;
  };
  const view = new EditorView({
    parent,
    doc: options.initial,
    extensions: [
      options.language === "sql" ? sqlSupport(options.tables ?? []) : json(),
      // Tab is left alone, so that it moves the focus out of the editor.
      keymap.of([
        { key: "Mod-Enter", run },
        ...closeBracketsKeymap,
        ...defaultKeymap,
        ...historyKeymap,
      ]),
      appearance,
      autocompletion({ icons: false }),
      bracketMatching(),
      closeBrackets(),
      history(),
      lineNumbers(),
      typeOver,
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": options.label, tabindex: "0" }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (docChanged) options.onChange(state.doc.toString());
      }),
    ],
  });
  // The JSON editor sits in a tab, and must not take the focus from the tab list.
  if (options.language === "sql" && !options.leavesFocus) view.focus();

  return {
    showProblem: (problem) =>
      view.dispatch(setDiagnostics(view.state, diagnose(view.state, problem))),
    destroy: () => view.destroy(),
  };
}
