import { EditorView } from "@codemirror/view";

/**
 * Replaces a selection with typed text in the browser's stead. Chromium would carry the old text's
 * colour over in a `style` attribute, which the content security policy refuses.
 */
export const typeOver = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    const { state } = view;
    const { from, to } = state.selection.main;
    if (inputType !== "insertText" || data === null || from === to) return false;
    const replace = () =>
      state.update(state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
    // A bracket or a quote wraps the selection instead.
    const handlers = state.facet(EditorView.inputHandler);
    if (!handlers.some((handle) => handle(view, from, to, data, replace))) view.dispatch(replace());
    return true;
  },
});
