"""Values and primitives. Every value can be a key, so lists are tuples and maps are `Map`s."""

import math
from fractions import Fraction
from typing import Any

Json = dict[str, Any]


class Failure(Exception):
    """The outcome `error`."""


class Map(dict[Any, Any]):
    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def require(condition: object) -> None:
    if not condition:
        raise Failure


def on_numbers(name: str, a: Any, b: Any) -> Any:
    match name:
        case "add":
            return a + b
        case "subtract":
            return a - b
        case "multiply":
            return a * b
        case "power":
            require(b.denominator == 1)
            require(a != 0 or b >= 0)
            return Fraction(a) ** int(b)
    require(b != 0)
    match name:
        case "div":
            return a // b
        case "mod":
            return a % b
    return Fraction(a, b)


def on_two(name: str, a: Any, b: Any) -> Any:
    match name:
        case "equal":
            return a == b
        case "lt":
            return a < b
        case "le":
            return a <= b
        case "append":
            return a + b
        case "in":
            return a in b
        case "at":
            require(b >= 0 and b < len(a))
            return a[b]
        case "lookup":
            require(b in a)
            return a[b]
        case "union":
            return Map(a | b) if isinstance(a, Map) else a | b
        case "intersect":
            return a & b
        case "difference":
            return a - b
    return on_numbers(name, a, b)


def on_one(name: str, a: Any) -> Any:
    match name:
        case "not":
            return not a
        case "negate":
            return -a
        case "floor":
            return math.floor(a)
        case "str":
            return str(a)
        case "len":
            return len(a)
        case "sum":
            return sum(a)
        case "all":
            return all(a)
        case "any":
            return any(a)
        case "chars":
            return tuple(a)
        case "join":
            return "".join(a)
        case "concat":
            return tuple([item for items in a for item in items])
        case "set" | "keys":
            return frozenset(a)
        case "union_all":
            return frozenset([item for items in a for item in items])
        case "map":
            return Map({key: item for key, item in a})
        case "sorted":
            return tuple(sorted(a.items() if isinstance(a, Map) else a))
    require(name != "fail" and len(a) > 0)
    match name:
        case "head":
            return a[0]
        case "tail":
            return a[1:]
        case "min":
            return min(a)
    return max(a)


def primitive(e: Json, args: list[Any]) -> Any:
    match e["fn"]:
        case "list" | "tuple":
            return tuple(args)
        case "project":
            return args[0][e["index"]]
        case "is":
            return args[0] is not None and args[0].kind in e["kinds"]
    return on_one(e["fn"], *args) if len(args) == 1 else on_two(e["fn"], *args)
