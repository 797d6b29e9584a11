"""A whole evaluator and its adapter: demand-driven, cached, and aware of cycles."""

import json
import operator
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

Json = dict[str, Any]
FEATURES = ["inherited", "parameters", "uncached", "named-trees", "errors"]
FEATURES += ["cycles", "uncached-cycles", "recovery"]


@dataclass(eq=False)
class Node:
    """Nodes compare by identity, never by content."""

    id: int
    kind: str
    fields: dict[str, Any]
    children: tuple["Node", ...] = ()
    parent: "Node | None" = None
    position: Json = field(default_factory=dict)
    index: int = 0


class Cycle(Exception):
    """An occurrence has demanded itself."""


def fail(message: str) -> Any:
    raise ValueError(message)


# Lists and tuples are both Python tuples, so that any value can be a key.
PRIMITIVES: dict[str, Callable[..., Any]] = {
    "not": operator.not_, "equal": operator.eq, "lt": operator.lt, "le": operator.le,
    "add": operator.add, "subtract": operator.sub, "multiply": operator.mul,
    "div": operator.floordiv, "mod": operator.mod, "negate": operator.neg,
    "append": operator.add, "len": len, "min": min, "max": max, "sum": sum, "all": all, "any": any,
    "list": lambda *items: items, "tuple": lambda *parts: parts, "fail": fail,
    "in": lambda item, items: item in items,
    "head": lambda items: items[0],
    "tail": lambda items: items[1:] if items else fail("empty"),
    "at": lambda items, i: items[i] if i >= 0 else fail("negative"),
    "sorted": lambda items: tuple(sorted(items)),
    "concat": lambda lists: sum(lists, ()),
}  # fmt: skip


class Evaluator:
    def __init__(self, grammar: Json, case: Json) -> None:
        self.kinds = {kind["name"]: kind for kind in grammar["kinds"]}
        self.attributes = {attribute["name"]: attribute for attribute in grammar["attributes"]}
        self.nodes: dict[int, Node] = {}
        self.named = {name: self.build(tree) for name, tree in case["named"].items()}
        self.build(case["tree"])
        self.cache: dict[Any, Any] = {}
        self.in_progress: set[Any] = set()

    def build(self, tree: list[Json]) -> Node:
        for row in tree:
            fields = {name: self.decode(value) for name, value in row["fields"].items()}
            node = self.nodes[row["id"]] = Node(row["id"], row["kind"], fields)
            for slot in self.kinds[node.kind]["fields"]:
                content = fields[slot["name"]]
                for index, child in enumerate(content if type(content) is tuple else [content]):
                    if isinstance(child, Node):
                        child.parent, child.index = node, index
                        child.position = {"parent": node.kind, "field": slot["name"]}
                        node.children += (child,)
        return node

    def decode(self, value: Any) -> Any:
        match value:
            case {"node": id}:
                return self.nodes[id]
            case {"tuple": items} | [*items]:
                return tuple(map(self.decode, items))
        return value

    def ask(self, node: Node, name: str, args: tuple[Any, ...]) -> Any:
        key, attribute = (node, name, args), self.attributes[name]
        if key in self.cache:
            return self.cache[key]
        if key in self.in_progress:
            raise Cycle
        self.in_progress.add(key)
        try:
            for arm in attribute["arms"]:
                if node.kind in arm["kinds"] or node.position in arm["positions"]:
                    this = node if arm["kinds"] else node.parent
                    value = self.evaluate(arm["body"], this, args, node.index)
                    if attribute["mode"] == "cached":
                        self.cache[key] = value
                    return value
            return fail("no arm")
        finally:
            self.in_progress.remove(key)

    def evaluate(self, e: Json, this: Any, params: tuple[Any, ...], index: int) -> Any:
        def inner(operand: Json) -> Any:
            return self.evaluate(operand, this, params, index)

        node = inner(e["node"]) if "node" in e else None
        args = tuple(inner(arg) for arg in e.get("args", []))
        match e["op"], e.get("fn", ""):
            case "const", _:
                return self.decode(e["value"])
            case "this", _:
                return this
            case "param", _:
                return params[e["index"]]
            case "index", _:
                return index
            case "tree", _:
                return self.named[e["name"]]
            case "if", _:
                return inner(e["then"] if inner(e["condition"]) else e["else"])
            case "apply", "project":
                return args[0][e["index"]]
            case "apply", "is":
                return args[0] is not None and args[0].kind in e["kinds"]
            case "apply", name:
                return PRIMITIVES[name](*args)
            case _ if node is None:
                return fail("null")
            case "attr", _:
                return self.ask(node, e["name"], args)
            case "field", _:
                return node.fields[e["name"]]
            case "parent", _:
                return node.parent
            case "children", _:
                return node.children
        while node.parent:  # All that is left is `root`.
            node = node.parent
        return node

    def answer(self, question: Json) -> Json:
        node, name = self.nodes[question["node"]], question["attr"]
        try:
            value = self.ask(node, name, self.decode(question["args"]))
        except Cycle:
            return {"outcome": "cycle"}
        except RecursionError:
            return {"outcome": "limit"}
        except (ValueError, LookupError, ZeroDivisionError) as error:
            return {"outcome": "error", "message": repr(error)}
        return {"outcome": "value", "value": encode(value, self.attributes[name]["type"])}


def encode(value: Any, type: Any) -> Any:
    match type:
        case {"List": element}:
            return [encode(item, element) for item in value]
        case {"Tuple": parts}:
            return {"tuple": list(map(encode, value, parts))}
    return {"node": value.id} if isinstance(value, Node) else value


def main() -> None:
    sys.setrecursionlimit(10_000)
    grammars = []
    for request in map(json.loads, sys.stdin.buffer):
        if request["op"] == "hello":
            reply = {"protocol": 1, "name": "minimal", "version": "1", "features": FEATURES}
        elif request["op"] == "load":
            grammars, reply = request["grammars"], {"id": request["id"]}
        else:
            evaluator = Evaluator(grammars[request["grammar"]], request)
            reply = {"id": request["id"], "answers": list(map(evaluator.answer, request["script"]))}
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
