"""What the reader did to a file, in words."""

from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass
class Report:
    """Every note is kept with the series. The doubts among them are also issued as a warning."""

    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def add(self, sentence: str, *, doubt: bool = False) -> None:
        self.notes.append(sentence)
        if doubt:
            self.doubts.append(sentence)


def quoted(text: object) -> str:
    """Text from a file on one short line, with its control characters spelt out."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listed(items: Iterable[object], most: int = 6) -> str:
    """As in "a, b and c", or "a, b and 7 more"."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    """As in "1 row" or "2 rows"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"
