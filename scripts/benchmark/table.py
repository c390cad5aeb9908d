"""Results, as Markdown that can be pasted into docs/development/performance.md."""

from collections.abc import Iterable


class Table:
    """Figures, and whether any is over its goal."""

    def __init__(self, title: str, *columns: str) -> None:
        self._title = title
        self._rows = [columns, ("---",) * len(columns)]
        self.missed = False

    def add(self, *cells: str) -> None:
        """Add a row."""
        self._rows.append(cells)

    def judge(self, figure: str, *, met: bool) -> str:
        """Return the cell for a figure that has a goal."""
        self.missed |= not met
        return figure if met else f"{figure} **missed**"

    def add_at_most(self, name: str, most: float, figures: Iterable[float]) -> None:
        """Add a row of a goal and each chip's figure, in whole units."""
        cells = (self.judge(f"{each:.0f}", met=each <= most) for each in figures)
        self.add(name, f"{most:g}", *cells)

    def __str__(self) -> str:
        rows = (f"| {' | '.join(row)} |" for row in self._rows)
        return "\n".join((f"### {self._title}", "", *rows))
