import { Download } from "lucide-preact";
import type { View } from "vega";
import { saveFile } from "../lib/save-file";
import { Menu } from "../widgets/Menu";
import { attempt } from "../widgets/notifications";

const PNG_SCALE = 2;

async function png(view: View): Promise<Blob> {
  const canvas = await view.toCanvas(PNG_SCALE);
  const image = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
  if (!image) throw new Error("This chart is too large for a PNG. Download it as SVG.");
  return image;
}

async function svg(view: View): Promise<Blob> {
  return new Blob([await view.toSVG()], { type: "image/svg+xml" });
}

export function ImageButtons({ view, name }: { view: View; name: string }) {
  const save = (extension: string, render: (view: View) => Promise<Blob>) =>
    attempt(async () => saveFile(`${name}.${extension}`, await render(view)));
  return (
    <>
      <button type="button" onClick={() => save("png", png)}>
        PNG
      </button>
      <button type="button" onClick={() => save("svg", svg)}>
        SVG
      </button>
    </>
  );
}

export function ImageMenu({ view, name }: { view: View; name: string }) {
  return (
    <Menu icon={Download} label="Download chart">
      <ImageButtons view={view} name={name} />
    </Menu>
  );
}
