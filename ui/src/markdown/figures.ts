// Figures are given as offsets into Markdown source. To find them again in the rendered text, they
// are wrapped in private-use characters, which pass through the parser and the sanitizer.
import type { Figure } from "../api/types";

const MARKED_FIGURE = /\uE000(\d+)\uE001([^\uE000\uE002]*)\uE002/;
const JOINED_BEFORE = /[-+−±~(\p{Sc}]{1,4}$/u;
const JOINED_AFTER = /^[%).,;:!?]{1,4}/;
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

/** `doubt` is what an unsupported figure is tagged with. */
type ShownFigure = Figure & { doubt?: string };

function figureElement(figure: ShownFigure, index: string, text: string, inLink: boolean): Node {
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
    tag.textContent = ` ${figure.doubt ?? "unverified"}`;
    element.append(tag);
  }
  return element;
}

/** A line may break on either side of a button, which would part a minus sign from its figure. */
function joined(before: string, figure: Node | string, after: string): Node | string {
  if (!before && !after) return figure;
  const unbroken = document.createElement("span");
  unbroken.className = "unbroken";
  unbroken.append(before, figure, after);
  return unbroken;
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
    let plain = withoutMarks(parts[0] ?? "");
    for (let at = 1; at < parts.length; at += 3) {
      const [index = "", text = "", following = ""] = parts.slice(at, at + 3);
      const before = JOINED_BEFORE.exec(plain)?.[0] ?? "";
      const after = JOINED_AFTER.exec(following)?.[0] ?? "";
      const figure = figures[Number(index)];
      const shown = figure ? figureElement(figure, index, text, inLink) : text;
      replacements.push(plain.slice(0, plain.length - before.length), joined(before, shown, after));
      plain = withoutMarks(following.slice(after.length));
    }
    replacements.push(plain);
    node.replaceWith(...replacements);
  }
}
