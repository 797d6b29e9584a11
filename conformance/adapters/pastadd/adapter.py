"""The adapter for pastadd: each attribute becomes one of its own, whose equations interpret."""

import inspect
import json
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pastadd import circular, collection, contribute, inh, nta

from forest import Forest, Shape, kind_of, read
from primitives import Json, apply, decode, encode, fail

FEATURES = """inherited parameters uncached named-trees errors circular collections grafts edits
    sets maps strings rationals big-integers recovery mixed-cycles sharing""".split()
Args = tuple[Any, ...]


class Grammar:
    def __init__(self, grammar: Json) -> None:
        self.shape = Shape(grammar)
        self.attributes = {attribute["name"]: attribute for attribute in grammar["attributes"]}
        self.forest: Forest
        self.equations = 0
        self.unsupported = ""
        for attribute in grammar["attributes"]:
            if "contributions" in attribute:
                self.define_collection(attribute)
            elif attribute["mode"] == "uncached":
                pass  # A plain function: see `ask`.
            elif self.is_broadcast(attribute):
                self.define_inherited(attribute)
            else:
                self.define_synthesized(attribute)

    def is_broadcast(self, attribute: Json) -> bool:
        """Whether `inh` can say it. It cannot name a graft, or iterate with arguments."""
        arms = attribute["arms"]
        fields = (at["field"] for arm in arms if not arm["copy"] for at in arm["positions"])
        modes = ["cached"] if attribute["params"] else ["cached", "circular"]
        on_grafts = any(field in self.attributes for field in fields)
        return bool(arms) and arms[-1]["copy"] and attribute["mode"] in modes and not on_grafts

    def define_synthesized(self, attribute: Json) -> None:
        def equation(node: Any, *args: Any) -> Any:
            value = self.first_arm(attribute, node, args)
            if attribute["mode"] == "grafted" and value is not None:
                value = self.forest.plant(value)
                self.forest.origins[value] = (node, attribute, args)
            return value

        # pastadd reads from the signature whether there are parameters.
        defined: Any = equation if attribute["params"] else lambda node: equation(node)
        if attribute["mode"] == "circular":
            defined = circular(bottom=partial(self.bottom, attribute))(defined)
        elif attribute["mode"] == "grafted":
            defined = nta(defined)
        setattr(self.shape.base, f"a_{attribute['name']}", defined)

    def define_inherited(self, attribute: Json) -> None:
        def equation(arm: Json | None) -> Callable[..., Any]:
            def run(parent: Any, index: int, *args: Any) -> Any:
                self.equations += 1
                return self.evaluate(arm["body"], parent, args, index) if arm else fail("no arm")

            return run if attribute["params"] else lambda parent, index: run(parent, index)

        name = f"a_{attribute['name']}"
        if attribute["mode"] == "circular":
            setattr(self.shape.base, name, circular(bottom=partial(self.bottom, attribute)))
        setattr(inh(self.shape.holder), name, equation(None))
        arms = reversed(attribute["arms"][:-1])
        first = {(at["parent"], at["field"]): arm for arm in arms for at in arm["positions"]}
        for (kind, field), arm in first.items():
            setattr(inh(getattr(self.shape.classes[kind], f"f_{field}")), name, equation(arm))

    def define_collection(self, attribute: Json) -> None:
        def part(e: Json, node: Any) -> Any:
            return None if node in self.forest.outside else self.evaluate(e, node, (), 0)

        if attribute["mode"] == "circular":
            self.unsupported = "pastadd has no circular collections"
        collected = collection(bottom=set, combine=set.add)
        setattr(self.shape.base, f"a_{attribute['name']}", collected)
        for one in attribute["contributions"]:
            value, when, target = (partial(part, one[k]) for k in ("value", "condition", "target"))
            for kind in one["kinds"]:
                contribute(self.shape.classes[kind], value, to=collected, when=when, target=target)

    def bottom(self, attribute: Json) -> Any:
        return decode(attribute["bottom"], self.forest.nodes)

    def first_arm(self, attribute: Json, node: Any, args: Args) -> Any:
        self.equations += attribute["role"] == "declared"
        for arm in attribute["arms"]:
            if kind_of(node) in arm["kinds"]:
                return self.evaluate(arm["body"], node, args, 0)
            if arm["positions"] and (parent := node.up) is not None:
                place = self.forest.place(node, parent)
                if {"parent": kind_of(parent), "field": place["field"]} in arm["positions"]:
                    return self.evaluate(arm["body"], parent, args, place.get("index", 0))
        return fail("no arm")

    def ask(self, node: Any, name: str, args: Args) -> Any:
        attribute = self.attributes[name]
        if attribute["mode"] == "uncached" and "arms" in attribute:
            return self.first_arm(attribute, node, args)
        value = getattr(node, f"a_{name}")
        if "contributions" in attribute:
            return frozenset(value)
        return value(*args) if args else value

    def evaluate(self, e: Json, this: Any, params: Args, index: int) -> Any:
        def inner(operand: Json) -> Any:
            return self.evaluate(operand, this, params, index)

        node = inner(e["node"]) if "node" in e else None
        args = [inner(arg) for arg in e.get("args", [])]
        match e:
            case {"op": "const"}:
                return decode(e["value"], {})
            case {"op": "this"}:
                return this
            case {"op": "param"}:
                return params[e["index"]]
            case {"op": "index"}:
                return index
            case {"op": "tree"}:
                return self.forest.named[e["name"]]
            case {"op": "if"}:
                return inner(e["then"] if inner(e["condition"]) else e["else"])
            case {"fn": "is"}:
                return args[0] is not None and kind_of(args[0]) in e["kinds"]
            case {"fn": "construct"}:
                return self.shape.construct(e["kind"], args)
            case {"fn": "copy"}:
                return None if args[0] is None else self.forest.copy(args[0])
            case {"op": "apply"}:
                return apply(e, args)
            case _ if node is None:
                return fail("null")
            case {"op": "attr"}:
                return self.ask(node, e["name"], tuple(args))
            case {"op": "field"}:
                return read(node, e["name"])
            case {"op": "parent"}:
                return node.up
            case {"op": "children"}:
                return tuple(iter(node.children))
        while node.up is not None:  # All that is left is `root`.
            node = node.up
        return node

    def answer(self, ask: Json) -> Json:
        nodes, name = self.forest.nodes, ask["attr"]
        try:
            value = self.ask(nodes[ask["node"]], name, decode(ask["args"], nodes))
        except Exception as error:
            if "did not reach a fixed point" in str(error):
                return {"outcome": "limit"}
            return {"outcome": "error", "message": repr(error)[:200]}
        value = encode(value, self.attributes[name]["type"], self.forest.encode)
        return {"outcome": "value", "value": value}

    def run(self, case: Json) -> Json:
        if self.unsupported:
            return {"unsupported": self.unsupported}
        self.forest, self.equations = Forest(self.shape, case), 0
        answers = []
        for action in case["script"]:
            if action["op"] == "ask":
                answers.append(self.answer(action))
            else:
                self.forest.edit(action)
        return {"answers": answers, "equations": self.equations}


def release() -> str:
    """A checkout that `run --path` has put first is not the one that was installed."""
    installed = Path(__file__).resolve().parent / "build"
    is_installed = Path(inspect.getfile(contribute)).resolve().is_relative_to(installed)
    return version("pastadd") if is_installed else "(own build)"


def serve(without: list[str]) -> None:
    grammars: list[Grammar] = []
    for line in sys.stdin.buffer:
        match request := json.loads(line):
            case {"op": "hello"}:
                features = [feature for feature in FEATURES if feature not in without]
                reply: Json = {"protocol": 1, "name": "pastadd", "version": release()}
                reply["features"] = features
            case {"op": "load"}:
                grammars = [Grammar(grammar) for grammar in request["grammars"]]
                reply = {"id": request["id"]}
            case _:
                reply = {"id": request["id"]} | grammars[request["grammar"]].run(request)
        print(json.dumps(reply), flush=True)


def main() -> None:
    without = ",".join(arg.removeprefix("--without=") for arg in sys.argv[1:]).split(",")
    if unknown := set(without) - {"", *FEATURES}:
        print(f"unknown argument: {unknown.pop()}", file=sys.stderr)
        sys.exit(2)
    # Interpreting an equation takes many more frames than a compiled one would.
    sys.setrecursionlimit(10_000)
    threading.stack_size(256 << 20)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(serve, without).result()


if __name__ == "__main__":
    main()
