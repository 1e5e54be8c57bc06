import { ChartCard } from "../charts/ChartCard";
import { ResultCard } from "../results/ResultCard";
import { CannotShow } from "../widgets/Notice";
import { isChartOf } from "./arrange";
import { ErrorMessage } from "./ErrorMessage";
import { isKind, type Message } from "./feed";
import { PromptCard } from "./PromptCard";
import { isExplainer } from "./speakers";
import { TextMessage } from "./TextMessage";

const isResult = isKind("result");

interface Props {
  /** Anything but a step. */
  message: Message;
  /** The messages that it is shown among. */
  siblings: Message[];
  /** Loads a table or chart at once, and not only when it nears the view. */
  eager: boolean;
}

export function MessageView({ message, siblings, eager }: Props) {
  if (isResult(message)) {
    const charts = siblings
      .filter((sibling) => isChartOf(sibling, [message]))
      .map((chart) => <MessageView key={chart.id} message={chart} siblings={[]} eager={eager} />);
    return <ResultCard result={message} eager={eager} charts={charts} />;
  }
  if (isChartOf(message, siblings)) return null;
  const { id, item, revision } = message;
  switch (item.kind) {
    case "text":
      return <TextMessage id={id} item={item} isFinding={isExplainer(message.speaker)} />;
    case "chart":
      return <ChartCard id={id} item={item} revision={revision} eager={eager} />;
    case "prompt":
      return <PromptCard id={id} item={item} />;
    case "error":
      return <ErrorMessage item={item} />;
    default:
      return <CannotShow />;
  }
}
