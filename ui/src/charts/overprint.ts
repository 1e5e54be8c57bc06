// Hides the value labels that would be printed over another. It needs no DOM.
import type { View } from "vega";

interface Box {
  x1: number;
  x2: number;
  y1: number;
  y2: number;
}

interface SceneItem {
  bounds: Box;
  text?: unknown;
  opacity?: number;
  items?: SceneMark[];
}

interface SceneMark {
  name?: string;
  marktype: string;
  items: SceneItem[];
}

const GAP = 2;

function overlaps(first: Box, second: Box): boolean {
  const isApartAcross = first.x2 + GAP <= second.x1 || second.x2 + GAP <= first.x1;
  return !isApartAcross && first.y2 > second.y1 && second.y2 > first.y1;
}

/** The labels of each panel. A reference's comes first, as no tooltip repeats it. */
function labelsByPanel(mark: SceneMark): SceneItem[][] {
  if (mark.marktype !== "group") return [];
  return mark.items.flatMap(({ items: marks = [] }) => {
    const layers = marks.filter(({ name }) => name?.includes("value_labels"));
    const isReference = (layer: SceneMark) => Number(layer.name?.includes("reference"));
    layers.sort((first, second) => isReference(second) - isReference(first));
    return [layers.flatMap(({ items }) => items), ...marks.flatMap(labelsByPanel)];
  });
}

/** Runs the view, and again if labels had to be hidden or shown. */
export async function runWithoutOverprint(view: View): Promise<void> {
  await view.runAsync();
  const { root } = view.scenegraph() as unknown as { root: SceneMark };
  let hasChanged = false;
  for (const labels of labelsByPanel(root)) {
    const shown: Box[] = [];
    for (const label of labels.filter(({ text }) => text)) {
      const isHidden = shown.some((box) => overlaps(box, label.bounds));
      if (!isHidden) shown.push(label.bounds);
      if (isHidden === (label.opacity === 0)) continue;
      label.opacity = isHidden ? 0 : 1;
      (view as unknown as { dirty(item: SceneItem): void }).dirty(label);
      hasChanged = true;
    }
  }
  if (hasChanged) await view.runAsync();
}
