"""What equations read, and who must hear when it changes."""

from typing import Any

MISSING: Any = object()


class Cell:
    def __init__(self) -> None:
        self.version = 0
        # A dictionary, so that the order of going through them is the same in every run.
        self.readers: dict[Memo, None] = {}

    def change(self) -> None:
        """All that read it, however indirectly, become suspect. Nothing is evaluated yet."""
        self.version += 1
        pending = [self]
        while pending:
            cell = pending.pop()
            for reader in cell.readers:
                reader.suspect = True
                pending.append(reader)
            cell.readers = {}


class Memo(Cell):
    """An occurrence: an attribute at a node, with its arguments."""

    def __init__(self, node: Any, attribute: dict[str, Any], args: tuple[Any, ...]) -> None:
        super().__init__()
        self.node, self.attribute, self.args = node, attribute, args
        self.value = MISSING
        self.suspect = True
        # What it read, in order, each with the version that it saw.
        self.reads: dict[Cell, int] = {}
        self.on_cycle = False

    def keep(self) -> None:
        self.suspect = False
        for cell in self.reads:
            cell.readers[self] = None

    def store(self, value: Any, reads: dict[Cell, int], on_cycle: bool) -> None:
        """The cut-off: an equal value keeps its version, so its readers need not run."""
        if value != self.value:
            self.value = value
            self.version += 1
        self.reads = reads
        self.on_cycle = on_cycle
        self.keep()
