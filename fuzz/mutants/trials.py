"""Runs tests one at a time: once to see which mutants they reach, then against those."""

import contextlib
import os
import select
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass

from build import Binary, output
from weave import Mutant

MOST_MEMORY_KB = 6 << 20


@dataclass(frozen=True)
class Test:
    binary: Binary
    name: str
    seconds: float = 0
    sites: frozenset[int] = frozenset()

    def __str__(self) -> str:
        return f"{self.binary.name} {self.name}"

    def run(self, switch: dict[str, str], patience: float) -> tuple[str, float]:
        """Gives "passed", "failed" or "timeout", and the processor time taken."""
        limited = ["sh", "-c", f'ulimit -d {MOST_MEMORY_KB}; ulimit -c 0; exec "$@"', "sh"]
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            settings = {"INSTA_UPDATE": "no", "RUST_BACKTRACE": "0", "TMPDIR": scratch}
            process = subprocess.Popen(
                [*limited, self.binary.path, "--exact", self.name],
                cwd=self.binary.folder,
                env=os.environ | settings | switch,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
            ending = os.pidfd_open(process.pid)
            ended = select.select([ending], [], [], patience)[0]
            os.close(ending)
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = status
        result = "timeout" if not ended else "failed" if status else "passed"
        return result, usage.ru_utime + usage.ru_stime


def tests_of(binary: Binary) -> list[Test]:
    lines = output(binary.folder, str(binary.path), "--list", "--format=terse").splitlines()
    return [Test(binary, line.removesuffix(": test")) for line in lines]


def traced(test: Test) -> Test:
    """A test that fails without a mutant would seem to catch them all."""
    with tempfile.NamedTemporaryFile("r") as trace:
        began = time.monotonic()
        result, _ = test.run({"MUTANT_TRACE": trace.name}, 600)
        if result != "passed":
            sys.exit(f"{test} does not pass without a mutant")
        sites = frozenset(map(int, trace.read().split()))
    return Test(test.binary, test.name, time.monotonic() - began, sites)


def attempt(mutant: Mutant, tests: list[Test], proven: set[str], budget: float) -> tuple[str, str]:
    """The verdict, and the test that gave it.

    `proven` tests have caught other mutants of this function, so they go before quicker ones.
    """
    reaching = [test for test in tests if mutant.site in test.sites]
    reaching.sort(key=lambda test: test.seconds / (20 if str(test) in proven else 1))
    for test in reaching:
        if budget < 0:
            return "outlasted", ""
        result, spent = test.run({"MUTANT": str(mutant.number)}, 2 + 10 * test.seconds)
        if result != "passed":
            return result, str(test)
        budget -= spent
    return "missed" if reaching else "unreached", ""
