"""What the two runners of mutants share: their first options, and the table of their verdicts."""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path


def options(description: str | None, work: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--work", type=Path, default=Path(work), metavar="FOLDER")
    parser.add_argument("--mutants", default="", metavar="REGEX", help="try only these")
    return parser


def print_table(
    verdicts: Iterable[tuple[str, str]],
    uncounted: Sequence[str],
    caught: Sequence[str],
    missed: Sequence[str],
) -> None:
    """Of each mutant's group and verdict. A share is of those that were caught or missed."""
    rows: dict[str, Counter[str]] = defaultdict(Counter)
    for group, verdict in verdicts:
        rows[group][verdict] += 1
    columns = [*uncounted, *caught, *missed]
    print(f"{'':22}", *(f"{column:>10}" for column in [*columns, "caught"]))
    for group, row in [*sorted(rows.items()), ("total", sum(rows.values(), Counter[str]()))]:
        hits, tried = (sum(row[one] for one in of) for of in (caught, [*caught, *missed]))
        share = f"{hits / tried:10.1%}" if tried else ""
        print(f"{group:22}", *(f"{row[column]:10}" for column in columns), share)
