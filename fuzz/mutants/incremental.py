"""The mutants of the incremental evaluator in conformance/adapters. Each is a change of its text.

Run as a program, it is the adapter of one mutant, or a sound one that records what it is sent.
"""

import argparse
import ast
import contextlib
import copy
import json
import resource
import signal
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, BinaryIO

HERE = Path(__file__).resolve().parent
FOLDER = HERE.parents[1] / "conformance/adapters/incremental"
# Each imports only those before it. The last is the protocol, which is not mutated.
MODULES = ["values", "cells", "trees", "evaluator", "adapter"]
SOURCES = {name: (FOLDER / f"{name}.py").read_text() for name in MODULES}
MOST_MEMORY = 3 << 30

OPERATORS: dict[type, list[type]] = {
    ast.Add: [ast.Sub], ast.Sub: [ast.Add], ast.Mult: [ast.Add], ast.FloorDiv: [ast.Div],
    ast.Mod: [ast.FloorDiv], ast.Pow: [ast.Mult], ast.BitOr: [ast.BitAnd], ast.BitAnd: [ast.BitOr],
    ast.Lt: [ast.LtE, ast.NotEq], ast.LtE: [ast.Lt], ast.Gt: [ast.GtE], ast.GtE: [ast.Gt],
    ast.Eq: [ast.NotEq], ast.NotEq: [ast.Eq], ast.Is: [ast.IsNot], ast.IsNot: [ast.Is],
    ast.In: [ast.NotIn], ast.NotIn: [ast.In],
}  # fmt: skip
CALLS = {
    "min": "max",
    "max": "min",
    "all": "any",
    "any": "all",
    "sorted": "list",
    "reversed": "list",
}
# What a loop goes through instead.
LOOPS = ["list({})[:1]", "list({})[1:]", "list({})[:-1]", "list({})[::-1]", "list({})[:16]"]
HELD_OUT_LOOPS = ["list({})[:8]", "list({})[:64]", "list({})[-32:]", "list({})[::2]"]


@dataclass(frozen=True)
class Mutant:
    name: str
    # Each has a module, where the old text starts and ends, and the new text.
    changes: tuple[tuple[str, int, int, str], ...]
    # The statement without which it cannot show, by module and line. None for a slip.
    site: tuple[str, int] | None
    part: str

    def code(self) -> dict[str, CodeType]:
        texts: dict[str, str] = {}
        for module, start, end, new in sorted(self.changes, reverse=True):
            text = texts.get(module, SOURCES[module])
            texts[module] = text[:start] + new + text[end:]
        return {module: compile(text, module, "exec") for module, text in texts.items()}


# Parts of a node, each with a text to put in its place.
Variants = Iterator[tuple[ast.expr | ast.stmt, str]]


def variants(node: ast.AST) -> Variants:
    def changed(**fields: Any) -> str:
        twin = copy.copy(node)
        vars(twin).update(fields)
        return ast.unparse(twin)

    match node:
        case ast.Expr(ast.Call()) | ast.AugAssign() | ast.Raise() | ast.Break():
            yield node, "pass"
        case ast.Assign([ast.Attribute() | ast.Subscript()]):
            yield node, "pass"
        case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
            for at, target in enumerate(targets):
                if isinstance(target, ast.Attribute):
                    yield values[at], ast.unparse(target)
        case ast.If(test) | ast.IfExp(test):
            yield from [(test, "True"), (test, "False")]
        case ast.For(iter=items) | ast.comprehension(iter=items):
            yield from [(items, loop.format(ast.unparse(items))) for loop in LOOPS]
        case ast.BoolOp(_, operands):
            for at in range(len(operands)):
                yield node, changed(values=operands[:at] + operands[at + 1 :])
        case ast.UnaryOp(_, operand):
            yield node, ast.unparse(operand)
        case ast.BinOp(left, operator, right):
            yield from [(node, changed(op=new())) for new in OPERATORS.get(type(operator), [])]
            if isinstance(operator, ast.Sub | ast.FloorDiv | ast.Mod | ast.Pow):
                yield node, changed(left=right, right=left)
        case ast.Compare(left, [operator], [right]):
            yield from [(node, changed(ops=[new()])) for new in OPERATORS[type(operator)]]
            if isinstance(operator, ast.Eq | ast.NotEq) and not isinstance(right, ast.Constant):
                yield node, changed(ops=[ast.Is() if isinstance(operator, ast.Eq) else ast.IsNot()])
        case ast.Constant(bool(truth)):
            yield node, str(not truth)
        case ast.Constant(int(number)):
            yield from [(node, str(number + 1)), (node, str(number - 1))]
        case ast.Call(ast.Name(name)) if name in CALLS:
            yield node.func, CALLS[name]
        case ast.Tuple(parts, ast.Load()) if len(parts) > 1:
            yield from [(part, "None") for part in parts if isinstance(part, ast.Name)]
        case ast.Name("this" | "defined" as name, ast.Load()):
            yield node, "defined" if name == "this" else "this"


def held_out_variants(node: ast.AST) -> Variants:
    """Other kinds of change, whose survivors must steer neither the suite nor the generator."""
    match node:
        case ast.For(iter=items) | ast.comprehension(iter=items):
            yield from [(items, loop.format(ast.unparse(items))) for loop in HELD_OUT_LOOPS]
        case ast.Call(function, [*early, one, other], []):
            yield node, ast.unparse(ast.Call(function, [*early, other, one], []))
        case ast.Compare(left, [ast.Is()], [ast.Constant(None)]):
            yield node, f"not {ast.unparse(left)}"
        case ast.Compare(left, [ast.IsNot()], [ast.Constant(None)]):
            yield node, f"bool({ast.unparse(left)})"
        case ast.Compare(left, [ast.Eq() | ast.NotEq()] as operator, [right]):
            starts = [ast.parse(f"str({ast.unparse(it)})[:24]", mode="eval") for it in (left, right)]
            yield node, ast.unparse(ast.Compare(starts[0].body, operator, [starts[1].body]))
        case ast.AugAssign(target, _, value):
            yield node, f"{ast.unparse(target)} = {ast.unparse(value)}"
        case ast.IfExp(test, body, orelse):
            yield node, ast.unparse(ast.IfExp(test, orelse, body))
        case ast.While(test) if not isinstance(test, ast.Constant):
            yield test, f"(turns := locals().get('turns', 0) + 1) < 48 and ({ast.unparse(test)})"


def statements(node: ast.AST) -> Iterator[tuple[ast.stmt, ast.AST]]:
    """Each part of a function's body, with the statement that it belongs to."""
    pending: list[tuple[Any, ast.AST]] = [(one, one) for one in getattr(node, "body", [])[::-1]]
    while pending:
        statement, part = pending.pop()
        statement = part if isinstance(part, ast.stmt) else statement
        yield statement, part
        is_type = (lambda one: one is part.annotation) if isinstance(part, ast.AnnAssign) else None
        inner = [one for one in ast.iter_child_nodes(part) if not (is_type and is_type(one))]
        if not isinstance(part, ast.pattern):
            pending += [(statement, one) for one in reversed(inner)]


def mechanical(part: str, vary: Callable[[ast.AST], Variants]) -> Iterator[Mutant]:
    names: Counter[str] = Counter()
    for module in MODULES[:-1]:
        source = SOURCES[module]
        starts = [0] + [at + 1 for at, letter in enumerate(source) if letter == "\n"]
        for function in ast.walk(ast.parse(source)):
            if not isinstance(function, ast.FunctionDef) or function.name == "__init__":
                continue
            for statement, node in statements(function):
                for old, new in vary(node):
                    start = starts[old.lineno - 1] + old.col_offset
                    end = starts[(old.end_lineno or 0) - 1] + (old.end_col_offset or 0)
                    line = source[starts[old.lineno - 1] : starts[old.lineno]].strip()
                    name = f"{function.name}: {line} :: {source[start:end]} -> {new}"
                    names[name] += 1
                    name += f" ({names[name]})" if names[name] > 1 else ""
                    text = new if isinstance(old, ast.stmt) else f"({new})"
                    site = module, statement.lineno
                    yield Mutant(name, ((module, start, end, text),), site, part)


def slips() -> Iterator[Mutant]:
    for section in (HERE / "slips.txt").read_text().split("\n== ")[1:]:
        head, *lines = section.strip().split("\n")
        changes = []
        for old, new in zip(lines[::2], lines[1::2], strict=True):
            old, new = (line[2:].replace("\\n", "\n") for line in (old, new))
            places = [name for name, text in SOURCES.items() for _ in range(text.count(old))]
            if len(places) != 1:
                sys.exit(f"slips.txt: {head}: `{old}` occurs {len(places)} times")
            start = SOURCES[places[0]].index(old)
            changes.append((places[0], start, start + len(old), new))
        yield Mutant(head, tuple(changes), None, "slips")


def mutants() -> list[Mutant]:
    return [*mechanical("training", variants), *mechanical("held out", held_out_variants), *slips()]


@cache
def sound_code(module: str) -> CodeType:
    return compile(SOURCES[module], module, "exec")


def load(code: dict[str, CodeType], **names: Any) -> Any:
    """The adapter's module, over an evaluator with this code in place of the sound one."""
    sys.setrecursionlimit(2_000_000)
    for name in MODULES:
        sys.modules[name] = ModuleType(name)
        vars(sys.modules[name]).update(names)
        exec(code.get(name) or sound_code(name), vars(sys.modules[name]))
    return sys.modules["adapter"]


def traced(reached: set[tuple[str, int]]) -> Any:
    """A sound adapter that notes each statement that it reaches."""
    code = {}
    for module in MODULES[:-1]:
        tree = ast.parse(SOURCES[module])
        for node in list(ast.walk(tree)):
            for block in ("body", "orelse"):
                old = getattr(node, block, None)
                if isinstance(old, list) and not isinstance(node, ast.Module | ast.ClassDef):
                    notes = [ast.parse(f"reach({(module, one.lineno)})").body[0] for one in old]
                    setattr(node, block, [it for two in zip(notes, old, strict=True) for it in two])
        code[module] = compile(ast.unparse(tree), module, "exec")
    return load(code, reach=reached.add)


@contextlib.contextmanager
def within(seconds: float) -> Iterator[None]:
    """Of processor time. A mutant may never end."""

    def stop(*_: Any) -> None:
        raise TimeoutError

    signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def serve(mutant: Mutant) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    adapter = load(mutant.code())
    loaded: list[bytes] = []
    for line in sys.stdin.buffer:
        request = json.loads(line)
        loaded = [line] if request["op"] == "load" else loaded
        try:
            with within(0.5):
                *_, reply = adapter.replies([*loaded, line])
        except Exception as error:
            reply = {"id": request["id"], "failed": type(error).__name__}
        print(json.dumps(reply), flush=True)


def recorded(file: BinaryIO) -> Iterator[bytes]:
    for line in sys.stdin.buffer:
        file.write(line)
        file.flush()
        yield line


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("--mutant", metavar="NAME", help="or how its name starts")
    choice.add_argument("--record", type=Path, metavar="FILE")
    given = parser.parse_args()
    if given.record:
        with given.record.open("ab") as file:
            load({}).main(recorded(file))
    else:
        fitting = [one for one in mutants() if one.name.startswith(given.mutant)]
        serve(
            min(fitting, key=lambda one: len(one.name)) if fitting else sys.exit("no such mutant")
        )


if __name__ == "__main__":
    main()
