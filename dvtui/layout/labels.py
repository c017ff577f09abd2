"""Finds room on the labelled map for costs and other short texts."""

from collections.abc import Collection, Iterator

from dvtui.layout.fitting import Layout
from dvtui.layout.wires import Box, Cell, Wire, bends_of

_MARGINS = (1, 0)  # Text is given a cell of space around it if that is possible.


class LabelSpace:
    """The cells of a layout that wires and text have taken. Its methods return where a text should start."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._wires = {cell for wire in layout.wires.values() for cell in wire[1:-1]}
        self._text = {cell for box in layout.boxes.values() for cell in box.cells()}

    def reserve(self, start: Cell, width: int) -> None:
        """Record that text has been written here."""
        x, y = start
        self._text.update((x + offset, y) for offset in range(width))

    def has_text(self, cell: Cell) -> bool:
        """Return whether text has been written on the cell."""
        return cell in self._text

    def on_wire(self, wire: Wire, width: int) -> Cell | None:
        """Return a place on the wire, near its middle and clear of its arrowheads, bends and crossings."""
        usable = set(wire[2:-2]) - self._layout.crossings - bends_of(wire)
        shifts = sorted(range(width), key=lambda shift: abs(2 * shift - width + 1))
        for margin in _MARGINS:
            for x, y in _from_middle(wire):
                if (x, y) not in usable:
                    continue
                is_horizontal = (x - 1, y) in wire
                for shift in shifts[:1] if is_horizontal else shifts:
                    start = (x - shift, y)
                    off_wire = {(start[0] + offset, y) for offset in range(width)} - usable
                    fits = not off_wire if is_horizontal else all(self._is_free(cell, 1) for cell in off_wire)
                    if fits and self._stands_apart(start, width, margin, wire):
                        return start
        return None

    def beside_wire(self, wire: Wire, width: int) -> Cell | None:
        """Return a place next to the wire, near its middle."""
        for margin in _MARGINS:
            for x, y in _from_middle(wire):
                if (x - 1, y) in wire or (x + 1, y) in wire:
                    starts = [(x - width // 2, y - 1), (x - width // 2, y + 1)]
                else:
                    starts = [(x - width, y), (x + 1, y)]
                for start in starts:
                    if self._is_free(start, width) and self._stands_apart(start, width, margin, wire):
                        return start
        return None

    def beside_node(self, box: Box, width: int) -> Cell | None:
        """Return a place right after the node's label, or else above or below it."""
        after = (box.right + 1, box.y)
        end = box.right + 1 + width
        lefts = sorted(range(box.left - width, box.right + 2), key=lambda x: abs(x + width // 2 - box.x))
        for margin in _MARGINS:
            has_gap = not any(self.has_text((end + gap, box.y)) for gap in range(1 + 2 * margin))
            if has_gap and (end, box.y) not in self._wires and self._is_free(after, width):
                return after
            for y in (box.y - 1, box.y + 1):
                for x in lefts:
                    if self._is_free((x, y), width) and self._stands_apart((x, y), width, margin):
                        return x, y
        return None

    def _stands_apart(self, start: Cell, width: int, margin: int, own_wire: Collection[Cell] = ()) -> bool:
        """Return whether a text would be clear of other text and, given a `margin`, of other wires."""
        left, y = start
        if any((x, y) in self._text for x in range(left - 1 - margin, left + width + 1 + margin)):
            return False
        sides = [(left - 1, y), (left + width, y)]
        return not margin or all(cell not in self._wires or cell in own_wire for cell in sides)

    def _is_free(self, start: Cell, width: int) -> bool:
        left, y = start
        grid = self._layout.grid
        if not (0 <= left <= grid.width - width and 0 <= y < grid.height):
            return False
        return not any((x, y) in self._wires or (x, y) in self._text for x in range(left, left + width))


def _from_middle(wire: Wire) -> Iterator[Cell]:
    """Yield the cells between the two labels, from the middle outward."""
    for index in sorted(range(1, len(wire) - 1), key=lambda index: abs(2 * index - len(wire) + 1)):
        yield wire[index]
