import DOMPurify from "dompurify";
import { Marked } from "marked";
import type { Figure } from "../api/types";
import { markFigures, revealFigures, withoutMarks } from "./figures";

const EMBEDDED_IMAGE = /^data:image\/(png|jpeg|gif|webp);base64,/;
/** A report on this server, which opens in the same tab. */
const REPORT_LINK = /^r\/[0-9a-f]{32}$/;

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

const marked = new Marked({
  walkTokens(token) {
    if (token.type === "link") token.href = withoutMarks(token.href);
  },
  renderer: {
    // Text such as `List<String>` in a cell should be read, not parsed.
    html: ({ text, block }) => (block ? `<p>${escapeHtml(text.trim())}</p>\n` : escapeHtml(text)),
    // Loading an image would let injected text send data to another host in its URL.
    image: ({ href, text }) => (EMBEDDED_IMAGE.test(href) ? false : escapeHtml(text)),
    checkbox: ({ checked }) => (checked ? "☑ " : "☐ "),
  },
});

const ALLOWED_TAGS =
  "a blockquote br code del em h1 h2 h3 h4 h5 h6 hr img li ol p pre strong table tbody td th thead tr ul".split(
    " ",
  );
/** A link to a dashboard of this server opens in place. */
const OWN_DASHBOARD = /^d\/[0-9a-f]{32}$/;
const ALLOWED_ATTR = ["align", "alt", "href", "src", "start"];

/** Renders untrusted Markdown, with each of `figures` as a link to its cells or a warning. */
export function renderMarkdown(text: string, figures: Figure[] = []): DocumentFragment {
  const html = marked.parse(markFigures(text, figures), { async: false });
  const fragment =
    DOMPurify.sanitize(html, {
      ALLOWED_TAGS,
      ALLOWED_ATTR,
      ALLOW_DATA_ATTR: false,
      RETURN_DOM_FRAGMENT: true,
    }) ?? new DocumentFragment();
  // The fragment belongs to an inert document so far, so nothing in it has loaded.
  for (const image of fragment.querySelectorAll("img")) {
    if (!EMBEDDED_IMAGE.test(image.getAttribute("src") ?? "")) image.remove();
  }
  for (const link of fragment.querySelectorAll("a")) {
    const href = link.getAttribute("href") ?? "";
    if (REPORT_LINK.test(href) || OWN_DASHBOARD.test(href)) {
      link.className = "button primary";
      continue;
    }
    link.target = "_blank";
    link.rel = "noopener noreferrer";
  }
  for (const scrolling of fragment.querySelectorAll<HTMLElement>("pre, table")) {
    scrolling.tabIndex = 0;
  }
  if (figures.length > 0) revealFigures(fragment, figures);
  return fragment;
}
