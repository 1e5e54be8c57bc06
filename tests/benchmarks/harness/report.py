"""A part's findings, as Markdown."""

from collections.abc import Callable, Sequence

KB = 1000
MB = 1000 * KB


class WrongError(Exception):
    """Candela gave an error or a wrong answer, so its timing means nothing."""


def require(condition: object, problem: str) -> None:
    if not condition:
        raise WrongError(problem)


def describe(error: BaseException) -> str:
    return str(error) if isinstance(error, WrongError) else repr(error)


def digits(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    return f"{digits(seconds)} s" if seconds >= 1 else f"{digits(seconds * 1000)} ms"


def size(count: float) -> str:
    return f"{digits(count / MB)} MB" if abs(count) >= MB else f"{digits(count / KB)} KB"


def times(ratio: float) -> str:
    return f"{ratio:.2f}\N{MULTIPLICATION SIGN}"


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


class Report:
    def __init__(self) -> None:
        self._rows: list[list[str]] = []
        self._details: list[str] = []

    def judge(self, measure: str, ours: str, target: str, *, met: bool, peer: str = "") -> None:
        self._rows.append([measure, peer, ours, target, "met" if met else "**missed**"])

    def at_most(self, measure: str, ours: float, target: float, show: Callable[[float], str], peer: str = "") -> None:
        self.judge(measure, show(ours), show(target), met=ours <= target, peer=peer)

    def against_duckdb(self, measure: str, ours: float, theirs: float, target: float) -> None:
        shown = f"{duration(ours)} ({times(ours / theirs)})"
        self.judge(measure, shown, times(target), met=ours <= theirs * target, peer=f"DuckDB {duration(theirs)}")

    def untargeted(self, measure: str, ours: str) -> None:
        self._rows.append([measure, "", ours, "", ""])

    def note(self, text: str) -> None:
        self._details.append(text)

    def markdown(self) -> str:
        summary = [table(["measure", "peer", "ours", "target", "verdict"], self._rows)] if self._rows else []
        return "\n\n".join(summary + self._details)
