import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";

const highlighting = HighlightStyle.define([
  { tag: [tags.keyword, tags.propertyName, tags.null, tags.bool], class: "token-keyword" },
  { tag: tags.string, class: "token-string" },
  { tag: tags.number, class: "token-number" },
  { tag: tags.comment, class: "token-comment" },
]);

// Colours are the page's variables, so that an open editor follows a change of theme.
const theme = EditorView.theme({
  "&": {
    maxHeight: "22rem",
    border: "1px solid var(--border-strong)",
    borderRadius: "var(--radius-small)",
    background: "var(--surface)",
    fontSize: "0.8125rem",
  },
  "&.cm-focused": { outline: "2px solid var(--accent)", outlineOffset: "-1px" },
  ".cm-scroller": { fontFamily: "var(--font-code)", lineHeight: "1.6" },
  ".cm-content": { minHeight: "5rem", caretColor: "var(--text)" },
  ".cm-gutters": { border: "none", background: "transparent", color: "var(--muted)" },
  ".cm-tooltip": {
    border: "1px solid var(--border)",
    background: "var(--surface)",
    boxShadow: "var(--shadow-raised)",
  },
  ".cm-tooltip-autocomplete ul li[aria-selected]": {
    background: "var(--accent-soft)",
    color: "var(--text)",
  },
});

// CodeMirror writes a <style> element, which the content security policy admits only by its nonce.
const nonce = document.querySelector<HTMLElement>('meta[property="csp-nonce"]')?.nonce ?? "";

export const appearance = [theme, syntaxHighlighting(highlighting), EditorView.cspNonce.of(nonce)];
