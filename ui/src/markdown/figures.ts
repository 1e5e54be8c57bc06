// Figures are given as offsets into Markdown source. To find them again in the rendered text, they
// are wrapped in private-use characters, which pass through the parser and the sanitizer.
import type { Figure } from "../api/types";

const MARKED_FIGURE = /\uE000(\d+)\uE001([^\uE000\uE002]*)\uE002/;
const ANY_MARK = /\uE000\d+\uE001|\uE002/g;

export function withoutMarks(text: string): string {
  return text.replace(ANY_MARK, "");
}

export function markFigures(text: string, figures: Figure[]): string {
  if (figures.length === 0) return text;
  // Text cannot forge a mark. The replacement is as long, so that the offsets hold.
  const source = text.replace(/[\uE000-\uE002]/g, "\uFFFD");
  const inOrder = [...figures.entries()].sort(([, a], [, b]) => a.start - b.start);
  let marked = "";
  let done = 0;
  for (const [index, { start, end }] of inOrder) {
    if (start < done || end > source.length) continue;
    marked += `${source.slice(done, start)}\uE000${index}\uE001${source.slice(start, end)}\uE002`;
    done = end;
  }
  return marked + source.slice(done);
}

function figureElement(figure: Figure, index: string, text: string, inLink: boolean): Node {
  if (figure.supported && (inLink || figure.cells.length === 0)) return new Text(text);
  const element = document.createElement(figure.supported ? "button" : "mark");
  element.textContent = text;
  element.title = figure.reason;
  if (figure.supported) {
    element.className = "figure";
    element.dataset.figure = index;
    element.setAttribute("type", "button");
  } else {
    element.className = "unverified";
    const tag = document.createElement("small");
    tag.textContent = " unverified";
    element.append(tag);
  }
  return element;
}

export function revealFigures(root: DocumentFragment, figures: Figure[]): void {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const nodes: Text[] = [];
  while (walker.nextNode()) nodes.push(walker.currentNode as Text);

  for (const node of nodes) {
    const inLink = Boolean(node.parentElement?.closest("a"));
    // Splitting on two groups gives: plain, index, figure, plain, index, figure, …, plain.
    const parts = node.data.split(MARKED_FIGURE);
    const replacements: (Node | string)[] = [];
    for (let at = 0; at < parts.length; at += 3) {
      const [plain = "", index = "", text = ""] = parts.slice(at, at + 3);
      replacements.push(withoutMarks(plain));
      const figure = index ? figures[Number(index)] : undefined;
      if (figure) replacements.push(figureElement(figure, index, text, inLink));
    }
    node.replaceWith(...replacements);
  }
}
