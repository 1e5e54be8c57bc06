import { useLayoutEffect, useRef } from "preact/hooks";
import type { Problem } from "../api/types";
import { useLatest } from "../lib/use-latest";
import { useLoad } from "../lib/use-load";
import { Failure, Loading } from "../widgets/Notice";
import type { Editor, EditorOptions } from "./codemirror";

/** CodeMirror, loaded when first shown. The options other than the callbacks are read once. */
export function CodeEditor({ problem, ...options }: EditorOptions & { problem: Problem | null }) {
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<Editor>(null);
  const latest = useLatest(options);
  const library = useLoad("editor", () => import("./codemirror"));

  useLayoutEffect(() => {
    if (!library.data || !parent.current) return;
    const created = library.data.createEditor(parent.current, {
      ...latest.current,
      onChange: (text) => latest.current.onChange(text),
      onRun: (text) => latest.current.onRun(text),
    });
    editor.current = created;
    return created.destroy;
  }, [library.data, latest]);

  useLayoutEffect(() => editor.current?.showProblem(problem), [problem]);

  return (
    <div>
      <div ref={parent} />
      {library.loading && <Loading>Loading the editor…</Loading>}
      <Failure message={library.error} retry={library.reload} />
    </div>
  );
}
