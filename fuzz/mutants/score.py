"""Scores the suite and the fuzzer on the mutants of the incremental evaluator.

With --extend, it first adds to the suite shrunk cases that kill what the suite misses of the
training mutants and the slips. The mutants that are held out have no part in that.
"""

import argparse
import gc
import hashlib
import json
import os
import pickle
import re
import resource
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import incremental
import scoring
from incremental import HERE, Mutant

GENERATED = HERE.parents[1] / "conformance/suite/cases/shrunk.cases"
# A case that takes longer is run only against slips. That can only lower the score.
MOST_SECONDS = 0.03
TRAINING_SEED = 1000


@dataclass
class Case:
    # An id in the suite, or a number in a campaign.
    name: str
    grammar: Any
    request: Any
    answers: Any
    most_equations: int | None
    reached: frozenset[tuple[str, int]]
    seconds: float


def arguments() -> argparse.Namespace:
    parser = scoring.options(__doc__, "target/score")
    parser.add_argument("--agoracle", default="target/release/agoracle", metavar="PROGRAM")
    parser.add_argument("--cases", type=int, default=5000, help="of the campaign")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--alone", action="store_true", help="leave the suite out")
    parser.add_argument("--resume", action="store_true", help="keep the recorded campaign")
    parser.add_argument("--extend", action="store_true")
    return parser.parse_args()


def adapter(*flags: str) -> list[str]:
    return ["--adapter", shlex.join([sys.executable, str(HERE / "incremental.py"), *flags])]


class Reader:
    """Makes cases of requests. The sound evaluator, which agoracle has checked, answers them."""

    def __init__(self) -> None:
        self.reached: set[tuple[str, int]] = set()
        self.adapter = incremental.traced(self.reached)

    def cases(
        self, lines: Iterable[str], name: str = "", most: int | None = None
    ) -> Iterator[Case]:
        number = -1
        for line in lines:
            request = json.loads(line, object_hook=self.adapter.constant)
            if request["op"] == "load":
                grammars = request["grammars"]
                # A grammar that spells grafted trees out belongs to the case before it.
                number += "agoracle_spell" not in line
            elif request["op"] == "run":
                grammar, began = grammars[request["grammar"]], time.process_time()
                self.reached.clear()
                answers = self.adapter.Session(grammar, request).run(request["script"])["answers"]
                cost, reached = time.process_time() - began, frozenset(self.reached)
                yield Case(name or str(number), grammar, request, answers, most, reached, cost)


def suite(given: argparse.Namespace) -> list[Case]:
    found: list[Case] = []
    reader = Reader()
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([given.agoracle, "conform", "--export", folder], check=True, stdout=2)
        for one in json.loads(Path(folder, "index.json").read_text())["cases"]:
            for path in sorted(Path(folder, one["id"]).rglob("requests.jsonl")):
                most = one["most_equations"] if path.parent.name != "trees" else None
                found += reader.cases(path.read_text().split("\n")[:-1], one["id"], most)
    return sorted(found, key=lambda case: case.seconds)


def fuzz(given: argparse.Namespace, seed: int, *flags: str) -> subprocess.CompletedProcess[str]:
    plan = f"--seed {seed} --cases {given.cases} --cases-per-grammar 1 --screen --json".split()
    command = [given.agoracle, "fuzz", *plan, "--out", str(given.work / "findings"), *flags]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True)


def campaign(given: argparse.Namespace, seed: int) -> list[Case]:
    """What `fuzz --adapter` sends."""
    stored, sent = (given.work / f"seed-{seed}.{ending}" for ending in ("pickle", "jsonl"))
    if not (given.resume and stored.exists()):
        sent.unlink(missing_ok=True)
        if fuzz(given, seed, *adapter("--record", str(sent))).returncode:
            sys.exit(f"the sound evaluator does not pass: see {given.work}/findings")
        with sent.open() as lines:
            stored.write_bytes(pickle.dumps(list(Reader().cases(lines))))
    return [one for one in pickle.loads(stored.read_bytes()) if int(one.name) < given.cases]


def killer(mutant: Mutant, cases: list[Case]) -> Case | None:
    """The first case that the mutant fails. It runs in a process of its own, which it may end."""
    if mutant.site:
        cases = [one for one in cases if mutant.site in one.reached and one.seconds < MOST_SECONDS]
    cases = sorted(cases, key=lambda one: one.seconds >= MOST_SECONDS)
    if not cases:
        return None
    with tempfile.TemporaryFile() as begun:
        if (child := os.fork()) == 0:
            try:
                resource.setrlimit(resource.RLIMIT_AS, (incremental.MOST_MEMORY,) * 2)
                session = incremental.load(mutant.code()).Session
                for case in cases:
                    os.write(begun.fileno(), b".")
                    with incremental.within(0.15 + 20 * case.seconds):
                        reply = session(case.grammar, case.request).run(case.request["script"])
                    most = case.most_equations
                    if (
                        reply["answers"] != case.answers
                        or most
                        and not 0 < reply["equations"] <= most
                    ):
                        os._exit(1)
                os._exit(0)
            finally:
                os._exit(1)
        has_failed = os.waitpid(child, 0)[1] != 0
        count = os.fstat(begun.fileno()).st_size
    if count == 0:
        sys.exit(f"{mutant.name} does not load")
    return cases[count - 1] if has_failed else None


def shrunk(given: argparse.Namespace, mutant: Mutant, case: Case) -> tuple[str, list[Case]] | None:
    """A case file, and what an adapter is sent for it."""
    shard = ["--shard", f"{int(case.name) + 1}/{given.cases}"]
    report = fuzz(given, TRAINING_SEED, *shard, *adapter("--mutant", mutant.name))
    for finding in json.loads(report.stdout)["findings"]:
        sent = given.work / "shrunk.jsonl"
        sent.unlink(missing_ok=True)
        replay = ["replay", finding["case"], "--no-theorems", *adapter("--record", str(sent))]
        if subprocess.run([given.agoracle, *replay], stdout=subprocess.DEVNULL).returncode == 0:
            with sent.open() as lines:
                return finding["text"], list(Reader().cases(lines, "shrunk"))
    return None


def suite_text(case_file: str, mutant: Mutant) -> str:
    """Its id comes from its content. The feature and the sentence are drafts."""
    _, grammar, tree, script = re.split(r"\n=== \w+\n", case_file)
    grammar = "\n".join(line for line in grammar.split("\n") if line)
    body = f"tree {tree.strip()}\n{script.strip()}\n"
    id = hashlib.sha256((grammar + body).encode()).hexdigest()[:8]
    return f"\n==\n{grammar}\n\n-- shrunk/{id} core: DRAFT {mutant.name}\n{body}"


def extend(given: argparse.Namespace, missed: list[Mutant]) -> None:
    # A short case is the soonest shrunk.
    pool = sorted(campaign(given, TRAINING_SEED), key=lambda it: len(str((it.grammar, it.request))))
    gc.freeze()
    kills: dict[str, set[Mutant]] = {}
    for mutant in missed:
        if any(mutant in killed for killed in kills.values()):
            continue
        found = (case := killer(mutant, pool)) and shrunk(given, mutant, case)
        print("shrunk  " if found else "survives", mutant.name, flush=True)
        if found:
            kills[suite_text(found[0], mutant)] = {one for one in missed if killer(one, found[1])}
    # The longest go first, if the others kill all that they do.
    for text in sorted(kills, key=len, reverse=True):
        own = kills.pop(text)
        if not own <= set().union(*kills.values()):
            kills[text] = own
    with GENERATED.open("a") as file:
        file.writelines(sorted(kills, key=len))
    print(
        f"added {len(kills)} cases to {GENERATED}: give each its feature and sentence, and build again"
    )


def equivalent() -> set[str]:
    lines = (HERE / "equivalent.txt").read_text().splitlines()
    return {line.strip() for line in lines if line.startswith("  ")}


def main() -> None:
    given, same = arguments(), equivalent()
    given.work.mkdir(parents=True, exist_ok=True)
    chosen = [
        it for it in incremental.mutants() if re.search(given.mutants, f"{it.part} {it.name}")
    ]
    chosen = [one for one in chosen if not (given.extend and one.part == "held out")]
    rows = [(one.part, "equivalent") for one in chosen if one.name in same]
    cases = [] if given.alone else suite(given)
    gc.freeze()
    chosen = [one for one in chosen if one.name not in same]
    missed = [one for one in chosen if not killer(one, cases)]
    if given.extend:
        return extend(given, missed)
    rows += [(one.part, "suite") for one in chosen if one not in missed]
    cases = campaign(given, given.seed) if given.cases else []
    gc.freeze()
    for mutant in missed:
        case = killer(mutant, cases)
        rows.append((mutant.part, "fuzzer" if case else "missed"))
        verdict = f"case {case.name}" if case else "missed"
        print(f"{mutant.part:8}  {verdict:9}  {mutant.name}", flush=True)
    scoring.print_table(rows, ["equivalent"], ["suite", "fuzzer"], ["missed"])


if __name__ == "__main__":
    main()
