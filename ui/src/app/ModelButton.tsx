import { Cpu } from "lucide-preact";
import { useState } from "preact/hooks";
import { ModelDialog } from "./ModelDialog";
import { useWorkspace } from "./workspace";

export function ModelButton() {
  const { model } = useWorkspace().info;
  const [open, setOpen] = useState(false);
  return (
    <>
      <button type="button" class="nav-item" onClick={() => setOpen(true)}>
        <Cpu />
        <span class="truncate">{model === null ? "Connect a model" : `Model: ${model}`}</span>
      </button>
      {open && <ModelDialog onClose={() => setOpen(false)} />}
    </>
  );
}
