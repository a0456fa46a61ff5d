"""What a part of the reproduction hands back: numbers, tables and figures."""

from dataclasses import dataclass, field
from typing import Literal

from matplotlib.figure import Figure

Cell = float | int | str


@dataclass(frozen=True)
class Number:
    """One of the paper's numbers beside ours. `tolerance` is None where the two come from different days."""

    name: str
    paper: float
    ours: float
    tolerance: float | None = None
    note: str = ""

    @property
    def verdict(self) -> Literal["agrees", "differs", "not comparable"]:
        if self.tolerance is None:
            return "not comparable"
        return "agrees" if abs(self.ours - self.paper) <= self.tolerance else "differs"


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    caption: str
    header: list[str]
    rows: list[list[Cell]]


@dataclass(frozen=True)
class Picture:
    """A figure. `number` is its number in the paper, and `of_the_day` says that it rests on the day's quotes."""

    number: int
    name: str
    title: str
    caption: str
    figure: Figure
    of_the_day: bool = True

    @property
    def file(self) -> str:
        return f"figure-{self.number:02}-{self.name}.png"


@dataclass
class Findings:
    numbers: list[Number] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)

    def extend(self, other: "Findings") -> None:
        self.numbers += other.numbers
        self.tables += other.tables
        self.pictures += other.pictures
