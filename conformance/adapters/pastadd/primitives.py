"""The primitives. A list or tuple is a tuple, a set a frozenset, and a map a frozenset of pairs."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

Json = dict[str, Any]


def fail(message: str) -> Any:
    raise ValueError(message)


def power(base: Fraction, exponent: Fraction) -> Any:
    return Fraction(base) ** int(exponent) if exponent.denominator == 1 else fail("not whole")


ON_MAPS: dict[str, Callable[..., Any]] = {
    "union": lambda left, right: frozenset((dict(left) | dict(right)).items()),
    "in": lambda key, pairs: key in dict(pairs),
}

PLAIN: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "all": all,
    "any": any,
    "append": operator.add,
    "at": lambda items, i: items[i] if i >= 0 else fail("negative"),
    "chars": tuple,
    "concat": lambda lists: sum(lists, ()),
    "difference": operator.sub,
    "div": operator.floordiv,
    "divide": Fraction,
    "equal": operator.eq,
    "fail": fail,
    "floor": math.floor,
    "head": lambda items: items[0],
    "in": lambda item, items: item in items,
    "intersect": operator.and_,
    "join": "".join,
    "keys": lambda pairs: frozenset(dict(pairs)),
    "le": operator.le,
    "len": len,
    "list": lambda *items: items,
    "lookup": lambda pairs, key: dict(pairs)[key],
    "lt": operator.lt,
    "map": lambda pairs: frozenset(dict(pairs).items()),
    "max": max,
    "min": min,
    "mod": operator.mod,
    "multiply": operator.mul,
    "negate": operator.neg,
    "not": operator.not_,
    "power": power,
    "set": frozenset,
    "sorted": lambda items: tuple(sorted(items)),
    "str": str,
    "subtract": operator.sub,
    "sum": sum,
    "tail": lambda items: items[1:] if items else fail("empty"),
    "tuple": lambda *parts: parts,
    "union": operator.or_,
    "union_all": lambda sets: frozenset().union(*sets),
}


def apply(e: Json, args: list[Any]) -> Any:
    if e["fn"] == "project":
        return args[0][e["index"]]
    if e["fn"] in ON_MAPS and "Map" in e["params"][-1]:
        return ON_MAPS[e["fn"]](*args)
    return PLAIN[e["fn"]](*args)


def decode(value: Any, nodes: dict[int, Any]) -> Any:
    match value:
        case {"node": id}:
            return nodes[id]
        case {"num": digits}:
            number = Fraction(digits)
            return int(number) if number.denominator == 1 else number
        case {"set": items} | {"map": items}:
            return frozenset(decode(items, nodes))
        case {"tuple": items} | [*items]:
            return tuple(decode(item, nodes) for item in items)
    return value


def encode(value: Any, type: Any, node: Callable[[Any], Json]) -> Any:
    match type:
        case {"List": element}:
            return [encode(item, element, node) for item in value]
        case {"Set": element}:
            return {"set": [encode(item, element, node) for item in value]}
        case {"Tuple": parts}:
            return {"tuple": [encode(*part, node) for part in zip(value, parts, strict=True)]}
        case {"Map": parts}:
            return {"map": [encode(pair, {"Tuple": parts}, node)["tuple"] for pair in value]}
        case "Int" | "Rat" if value is not None:
            return {"num": str(value)}
        case "Node" if value is not None:
            return node(value)
    return value
