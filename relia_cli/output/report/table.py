"""A table of the report."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

# How a column is set: figures to the right, names and formulas in a fixed font.
Kind: TypeAlias = Literal["text", "number", "name", "formula"]


@dataclass(frozen=True)
class Column:
    heading: str
    cells: Sequence[str]
    kind: Kind = "number"


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Sequence[Column]
    note: str = ""
    flagged: frozenset[int] = frozenset()  # rows that miss a requirement

    @property
    def filled(self) -> list[Column]:
        """A column with nothing in it is left out, and so is a table with none."""
        return [column for column in self.columns if any(column.cells)]

    @property
    def rows(self) -> list[list[tuple[str, Kind]]]:
        cells = ([(cell, column.kind) for cell in column.cells] for column in self.filled)
        return [list(row) for row in zip(*cells, strict=True)]


def shown(tables: Iterable[Table]) -> list[Table]:
    return [table for table in tables if table.filled]
