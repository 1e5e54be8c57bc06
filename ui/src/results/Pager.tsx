import { ChevronFirst, ChevronLast, ChevronLeft, ChevronRight } from "lucide-preact";
import type { PageQuery } from "../api/paging";
import { IconButton } from "../widgets/IconButton";

export const PAGE_SIZES = [10, 25, 100, 500];

interface Props {
  matched: number;
  size: number;
  query: PageQuery;
  onQuery: (query: PageQuery) => void;
}

export function Pager({ matched, size, query, onQuery }: Props) {
  const { offset } = query;
  const lastOffset = Math.max(0, Math.ceil(matched / size) - 1) * size;
  const sizes = [...new Set([...PAGE_SIZES, size])].sort((a, b) => a - b);
  // These stay focusable at either end, so that a keyboard does not lose its place.
  const goTo = (wanted: number) => {
    const target = Math.max(0, Math.min(wanted, lastOffset));
    return {
      "aria-disabled": target === offset,
      onClick: () => onQuery({ ...query, offset: target }),
    };
  };

  return (
    <div class="pager">
      <IconButton icon={ChevronFirst} label="First page" {...goTo(0)} />
      <IconButton icon={ChevronLeft} label="Previous page" {...goTo(offset - size)} />
      <IconButton icon={ChevronRight} label="Next page" {...goTo(offset + size)} />
      <IconButton icon={ChevronLast} label="Last page" {...goTo(lastOffset)} />
      <select
        aria-label="Rows per page"
        value={size}
        onChange={(event) =>
          onQuery({ ...query, offset: 0, limit: Number(event.currentTarget.value) })
        }
      >
        {sizes.map((choice) => (
          <option key={choice} value={choice}>
            {choice} / page
          </option>
        ))}
      </select>
    </div>
  );
}
