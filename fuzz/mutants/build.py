"""Makes a copy of the workspace with every mutant woven in, and builds its tests."""

import json
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from weave import File, Mutant, Woven

# The switch lives in a crate that every mutated one depends on.
HOST = "syntax/src/lib.rs"
PICK = "::agoracle_syntax::switch::pick"
# Overflow checks and debug assertions stay on, as in `cargo test`.
OPTIMIZED = ["syntax", "semantics", "analysis", "translate", "evaluator", "fuzz"]
PROFILE = [f"--config=profile.dev.package.agoracle-{name}.opt-level=1" for name in OPTIMIZED]


@dataclass(frozen=True)
class Binary:
    name: str
    path: Path
    folder: Path


def output(folder: Path, *command: str) -> str:
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def put(path: Path, content: bytes) -> None:
    """Leaves an unchanged file alone, so that cargo does not build it again."""
    if not path.exists() or path.read_bytes() != content:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def cargo(tree: Path, *command: str) -> list[dict[str, Any]]:
    arguments = ["cargo", *command, "--workspace", "--quiet", "--message-format=json", *PROFILE]
    done = subprocess.run(arguments, cwd=tree, check=False, capture_output=True, text=True)
    messages = [json.loads(line) for line in done.stdout.splitlines()]
    if done.returncode and not errors(messages):
        sys.exit(done.stderr)
    return messages


def errors(messages: list[dict[str, Any]]) -> list[dict[str, Any]]:
    found = (one["message"] for one in messages if one["reason"] == "compiler-message")
    return [one for one in found if one["level"] == "error" and one["spans"]]


def blame(error: dict[str, Any], woven: dict[str, Woven]) -> None:
    spans = sorted(error["spans"], key=lambda span: not span["is_primary"])
    places = [(woven[s["file_name"]], s["byte_start"]) for s in spans if s["file_name"] in woven]
    for file, at in places:
        for span, mutant in file.variants:
            if at in span:
                mutant.state = "unviable"
                return
    # The weaving itself is at fault. Inner sites are listed first.
    for file, at in places:
        for span, site in file.sites:
            if at in span:
                for mutant in site.mutants:
                    mutant.state = "apart" if mutant.state == "woven" else mutant.state
                return


def copy(workspace: Path, tree: Path, mutated: set[str]) -> None:
    listed = output(workspace, "git", "ls-files", "-z", "-co", "--exclude-standard").split("\0")
    names = {name for name in listed if (workspace / name).is_file()}
    for stale in [path for path in tree.rglob("*") if path.is_file()]:
        if str(stale.relative_to(tree)) not in names | {"syntax/src/switch.rs"}:
            stale.unlink()
    for name in names - mutated:
        switch = b"pub mod switch;\n" if name == HOST else b""
        put(tree / name, (workspace / name).read_bytes() + switch)
        (tree / name).chmod((workspace / name).stat().st_mode)
    put((tree / HOST).with_name("switch.rs"), Path(__file__).with_name("switch.rs").read_bytes())


def weave_all(workspace: Path, work: Path) -> list[Mutant]:
    """Drops the mutants that the compiler refuses, until it accepts the rest."""
    listed = defaultdict(list)
    for one in json.loads(output(workspace, "cargo", "mutants", "--workspace", "--list", "--json")):
        listed[one["file"]].append(one)
    files = {name: File((workspace / name).read_bytes(), listed[name]) for name in sorted(listed)}
    free = 0
    for file in files.values():
        free = file.number(free)
    mutants = [mutant for file in files.values() for mutant in file.mutants]
    tree = work / "tree"
    copy(workspace, tree, set(files))
    # Some errors, such as a constant that overflows, show only in a build.
    for command in ("check", "build"):
        while True:
            woven = {name: file.weave(PICK) for name, file in files.items()}
            for name, one in woven.items():
                put(tree / name, bytes(one.text))
            refused = errors(cargo(tree, command, "--lib", "--keep-going"))
            if not refused:
                break
            before = [mutant.state for mutant in mutants]
            for error in refused:
                blame(error, woven)
            if before == [mutant.state for mutant in mutants]:
                sys.exit(refused[0]["rendered"])
    return mutants


def test_binaries(work: Path) -> list[Binary]:
    messages = cargo(work / "tree", "test", "--no-run")
    if errors(messages):
        sys.exit("".join(error["rendered"] for error in errors(messages)))
    binaries = []
    for one in messages:
        if one["reason"] == "compiler-artifact" and one["profile"]["test"]:
            name = f"{one['target']['kind'][0]}:{one['target']['name']}"
            folder = Path(one["manifest_path"]).parent
            binaries.append(Binary(name, Path(one["executable"]), folder))
    return binaries
