"""The protocol, for an incremental evaluator that has every feature."""

import json
import sys
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from evaluator import Cycle, Evaluator
from trees import Forest, Node
from values import Failure, Json, Map

FEATURES = """inherited parameters uncached named-trees errors circular collections grafts edits
    sets maps strings rationals big-integers cycles uncached-cycles recovery mixed-cycles
    layered-cycles collection-order deep-trees sharing""".split()


def number(text: str) -> int | Fraction:
    exact = Fraction(text)
    return int(exact) if exact.denominator == 1 else exact


class Session:
    def __init__(self, grammar: Json, case: Json) -> None:
        self.forest = Forest(grammar)
        self.nodes: dict[int, Node] = {}
        self.forest.named = {name: self.build(tree) for name, tree in case["named"].items()}
        self.forest.holder.fields["input"] = self.build(case["tree"])
        bottoms = {one["name"]: self.decode(one.get("bottom")) for one in grammar["attributes"]}
        self.evaluator = Evaluator(grammar, self.forest, bottoms)

    def build(self, tree: list[Json]) -> Node:
        for row in tree:
            fields = self.forest.declared[row["kind"]]
            contents = [self.decode(row["fields"][field["name"]]) for field in fields]
            node = self.nodes[row["id"]] = self.forest.make(row["kind"], contents)
            node.id = row["id"]
        return node

    def decode(self, value: Any) -> Any:
        match value:
            case {"node": id}:
                return self.nodes[id]
            case {"num": digits}:
                return number(digits)
            case {"set": items}:
                return frozenset(self.decode(items))
            case {"map": pairs}:
                return Map(self.decode(pairs))
            case {"tuple": items} | [*items]:
                return tuple([self.decode(item) for item in items])
        return value

    def encode(self, value: Any, type: Any) -> Any:
        """Sets and maps are sorted as text, so that equal answers are equal lines."""
        match type:
            case {"List": element}:
                return [self.encode(item, element) for item in value]
            case {"Set": element}:
                return {"set": sorted([self.encode(item, element) for item in value], key=str)}
            case {"Tuple": parts}:
                return {"tuple": [self.encode(*part) for part in zip(value, parts, strict=True)]}
            case {"Map": parts}:
                pairs = [self.encode(pair, {"Tuple": parts})["tuple"] for pair in value.items()]
                return {"map": sorted(pairs, key=str)}
            case "Int" | "Rat":
                return {"num": str(value)}
            case "Node" if value is not None:
                return self.name_of(value)
        return value

    def name_of(self, node: Any) -> Json:
        if node.id is not None:
            return {"node": node.id}
        path: list[Json] = []
        while node.builder is None:
            in_list = type(node.parent.fields[node.field]) is tuple
            path.insert(0, {"field": node.field} | ({"index": node.index} if in_list else {}))
            node = node.parent
        attribute = node.builder.attribute
        args = self.encode(node.builder.args, {"Tuple": attribute["params"]})["tuple"]
        owner = self.name_of(node.builder.node)
        return {"graft": {"owner": owner, "attr": attribute["name"], "args": args, "path": path}}

    def answer(self, node: Node, name: str, args: list[Any]) -> Json:
        try:
            value = self.evaluator.answer(node, name, self.decode(args))
        except Cycle:
            return {"outcome": "cycle"}
        except Failure:
            return {"outcome": "error"}
        type = self.evaluator.attributes[name]["type"]
        return {"outcome": "value", "value": self.encode(value, type)}

    def run(self, script: list[Json]) -> Json:
        answers, forest = [], self.forest
        for action in script:
            node: Any = self.nodes.get(action.get("node", -1))
            at = action.get("place")
            place: Any = at and (self.nodes[at["parent"]], at["field"], at["index"])
            match action["op"]:
                case "ask":
                    answers.append(self.answer(node, action["attr"], action["args"]))
                case "set":
                    forest.set(node, action["field"], self.decode(action["value"]))
                case "replace":
                    forest.replace(node, [self.build(action["tree"])])
                case "remove":
                    forest.replace(node, [])
                case "insert":
                    forest.insert(place[0], place[1], place[2], self.build(action["tree"]))
                case "move":
                    forest.move(node, *place)
        return {"answers": answers, "equations": self.evaluator.equations}


def constant(e: Json) -> Json:
    """Reads the numbers of a grammar as it is parsed."""
    if e.get("op") == "const" and isinstance(e["value"], dict):
        e["value"] = number(e["value"]["num"])
    return e


def replies(lines: Iterable[bytes]) -> Iterator[Json]:
    sys.setrecursionlimit(2_000_000)
    grammars = []
    for line in lines:
        request = json.loads(line, object_hook=constant)
        if request["op"] == "hello":
            yield {"protocol": 1, "name": "incremental", "version": "1", "features": FEATURES}
        elif request["op"] == "load":
            grammars = request["grammars"]
            yield {"id": request["id"]}
        else:
            session = Session(grammars[request["grammar"]], request)
            yield {"id": request["id"]} | session.run(request["script"])


def main(lines: Iterable[bytes]) -> None:
    for reply in replies(lines):
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main(sys.stdin.buffer)
