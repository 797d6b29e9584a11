"""Runs cargo-mutants' mutants of the engines against the tests, from one build.

cargo-mutants builds once for each mutant, which takes days on a small machine.
"""

import argparse
import os
import pickle
import re
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import build
import scoring
import trials
from weave import Mutant

CAUGHT = ("failed", "timeout")
NOT_CAUGHT = ("missed", "outlasted", "unreached")
Verdicts = dict[str, tuple[str, str]]


def arguments() -> argparse.Namespace:
    parser = scoring.options(__doc__, "target/mutants")
    parser.add_argument("--tests", default="", metavar="REGEX", help="run only these")
    parser.add_argument("--budget", type=float, default=5, help="seconds of tests for a mutant")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument(
        "--resume",
        action="store_true",
        help="the engines are unchanged: keep the weaving, and what is caught already",
    )
    return parser.parse_args()


def read_log(log: Path) -> tuple[Verdicts, dict[str, set[str]]]:
    """The last verdict on each mutant, and the tests that caught one in each function."""
    verdicts, proven = {}, defaultdict(set)
    for line in log.read_text().splitlines() if log.exists() else []:
        verdict, name, function, test = line.split("\t")
        verdicts[name] = verdict, test
        proven[function].add(test)
    return verdicts, proven


def print_table(mutants: list[Mutant], verdicts: Verdicts) -> None:
    def row(mutant: Mutant) -> tuple[str, str]:
        crate, _, module, *_ = re.split(r"[/.]", mutant.name)
        verdict = verdicts.get(mutant.name, (mutant.state, ""))[0]
        return f"{crate}::{module}", verdict.replace("woven", "untried")

    scoring.print_table(map(row, mutants), ["unviable", "apart", "untried"], CAUGHT, NOT_CAUGHT)


def main() -> None:
    given = arguments()
    work = given.work.resolve()
    os.environ["CARGO_TARGET_DIR"] = str(work / "target")
    stored, log = work / "mutants.pickle", work / "verdicts.tsv"
    verdicts, proven = read_log(log)
    if given.resume:
        mutants: list[Mutant] = pickle.loads(stored.read_bytes())
        build.copy(Path.cwd(), work / "tree", {one.name.split(":")[0] for one in mutants})
    else:
        mutants, verdicts = build.weave_all(Path.cwd(), work), {}
        stored.write_bytes(pickle.dumps(mutants))
        log.write_text("")
    listed = (test for binary in build.test_binaries(work) for test in trials.tests_of(binary))
    chosen = [test for test in listed if re.search(given.tests, str(test))]
    left = [
        one
        for one in mutants
        if one.state == "woven" and re.search(given.mutants, one.name)
        if verdicts.get(one.name, ("", ""))[0] not in CAUGHT
    ]

    def judge(mutant: Mutant) -> None:
        verdict, test = trials.attempt(mutant, tests, proven[mutant.function], given.budget)
        # That some of the tests miss it says less than what is known.
        if verdict in CAUGHT or not given.tests or mutant.name not in verdicts:
            verdicts[mutant.name] = verdict, test
            proven[mutant.function].add(test)
            with log.open("a") as lines:
                lines.write(f"{verdict}\t{mutant.name}\t{mutant.function}\t{test}\n")

    with ThreadPoolExecutor(given.jobs) as pool:
        tests = list(pool.map(trials.traced, chosen))
        list(pool.map(judge, left))
    for mutant in mutants:
        verdict = verdicts.get(mutant.name, (mutant.state, ""))[0]
        if verdict in (*NOT_CAUGHT, "apart") and re.search(given.mutants, mutant.name):
            print(f"{verdict:9} {mutant.name}")
    print_table(mutants, verdicts)


if __name__ == "__main__":
    main()
