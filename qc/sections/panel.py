"""What a recipe gives back."""

from dataclasses import dataclass, field

from qc.arrays import Floats
from qc.gather import Gather

Table = tuple[tuple[str, ...], list[tuple[object, ...]]]  # columns, and rows


class TooFewError(ValueError):
    """There is not enough yet for a section. It says what is needed."""


@dataclass(frozen=True, eq=False)
class Panel:
    """A trace at each of `xs`. Where `unit` is m, the gather's interval is in metres.

    `kind` is traces; values, such as velocities; or fold, with two counts for each place: recorded, and all.
    """

    name: str
    title: str
    gather: Gather
    xs: Floats
    unit: str = "s"
    kind: str = "traces"
    flags: tuple[float, ...] = ()  # places to mark


@dataclass(frozen=True, eq=False)
class Section:
    """The first panel is the stack in two-way time."""

    panels: list[Panel]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)  # to reshoot
    tables: dict[str, Table] = field(default_factory=dict)
