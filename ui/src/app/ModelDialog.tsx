import { useLoad } from "../lib/use-load";
import { Dialog } from "../widgets/Dialog";
import { Failure, Loading } from "../widgets/Notice";
import { useWorkspace } from "./workspace";

export function ModelDialog({ onClose }: { onClose: () => void }) {
  const { model, schema_only, is_operator } = useWorkspace().info;
  const form = useLoad(is_operator ? "form" : null, () => import("../setup/ModelForm"));
  const sent = schema_only
    ? "the names and types of your tables and columns, but none of their values"
    : "your tables’ schemas, sample values and summaries of results";
  return (
    <Dialog title={model === null ? "Connect a model" : "Model"} onClose={onClose}>
      {model === null ? (
        <p>
          The built-in interpreter answers simple questions, and declines the rest. A model answers
          any question. It is sent {sent}.
        </p>
      ) : (
        <p>
          Questions go to <strong>{model}</strong>, with {sent}.
        </p>
      )}
      {!is_operator && <p class="hint">Only the server’s operator can change this.</p>}
      <Failure message={form.error} retry={form.reload} />
      {form.loading && <Loading />}
      {form.data && <form.data.ModelSettings onDone={onClose} />}
    </Dialog>
  );
}
