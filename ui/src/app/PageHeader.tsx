import { PanelLeft } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import { IconButton } from "../widgets/IconButton";
import { navigationPanel } from "./panels";
import { useWorkspace } from "./workspace";

interface Props {
  title: string;
  logo?: string | null;
  /** The page's own buttons. */
  children?: ComponentChildren;
}

export function PageHeader({ title, logo, children }: Props) {
  const product = useWorkspace().info.title;
  useEffect(() => {
    document.title = title === product ? title : `${title} · ${product}`;
  }, [title, product]);

  return (
    <header class="page-header">
      <IconButton
        icon={PanelLeft}
        label="Navigation"
        aria-expanded={navigationPanel.open.value}
        onClick={navigationPanel.toggle}
      />
      {logo && <img src={logo} alt="" />}
      <h1>{title}</h1>
      {children}
    </header>
  );
}
