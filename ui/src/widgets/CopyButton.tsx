import { Check, Copy } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { copyText } from "../lib/clipboard";
import { IconButton } from "./IconButton";
import { announce, attempt } from "./notifications";

const TICK_MS = 1500;

export function CopyButton({ label, text }: { label: string; text: string }) {
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    if (!copied) return;
    const timer = setTimeout(() => setCopied(false), TICK_MS);
    return () => clearTimeout(timer);
  }, [copied]);

  async function copy() {
    await copyText(text);
    setCopied(true);
    announce("Copied.");
  }

  return <IconButton icon={copied ? Check : Copy} label={label} onClick={() => attempt(copy)} />;
}
