"""Wrong answers of pastadd, without agoracle. Ends with status 1 if any no longer shows.

Each function gives the right answer, and then pastadd's.
"""

import sys
from typing import Any

from pastadd import ASTNode, child, child_list, circular, collection, contribute, inh, nta, token


def kind(**members: Any) -> Any:
    """A fresh class, so that one fault's equations do not disturb another's."""
    return type("Node", (ASTNode,), members)


def wrong_inherited_equation() -> tuple[Any, Any]:
    """To find a child's equation, it evaluates the parent's attributes, and meanwhile skips it."""
    leaf, fork, top = kind(), kind(left=child(), right=child()), kind(inner=child())
    inh(top.inner).weight = lambda self, _: 0
    inh(fork.left).weight = lambda self, _: 1
    inh(fork.right).weight = lambda self, _: 2
    fork.total = lambda self: self.left.weight + self.right.weight
    return 3, top(inner=fork(left=leaf(), right=leaf())).inner.total


def undemanded_attribute() -> tuple[Any, Any]:
    """That search runs equations that nothing has asked for."""
    leaf, top, ran = kind(), kind(inner=child()), []
    inh(top.inner).depth = lambda self, _: 0
    top.costly = lambda self: ran.append("costly")
    assert top(inner=leaf()).inner.depth == 0
    return [], ran


def approximation_is_cached() -> tuple[Any, Any]:
    """A plain attribute, on no cycle, caches the first approximation of a fixed point below it."""
    node = kind()
    node.climb = circular(bottom=0)(lambda self: min(self.climb + 1, 3))
    node.summit = lambda self: self.climb * 10
    node.above = circular(bottom=0)(lambda self: max(self.summit, self.above))
    return 30, node().above


def plain_on_cycle() -> tuple[Any, Any]:
    """A plain attribute on a cycle is not evaluated again if it read only an approximation."""
    node = kind()
    node.climb = circular(bottom=0)(lambda self: min(self.step, 3))
    node.step = lambda self: self.climb + 1
    return 3, node().climb


def entered_at_plain() -> tuple[Any, Any]:
    """A cycle that is entered at a plain attribute reads None when it comes back to it."""
    node, read = kind(), []

    def climb(self: Any) -> Any:
        read.append(self.step)
        return min(read[-1] or 0, 3)

    node.climb = circular(bottom=0)(climb)
    node.step = lambda self: self.climb + 1
    assert node().step
    return 1, read[0]


def stale_index() -> tuple[Any, Any]:
    """An inherited attribute does not depend on its node's position."""
    leaf, top = kind(), kind()
    inh(top).place = lambda self, index: index
    root, last = top(), leaf()
    root.children.append(last)
    assert last.place == 0
    root.children.insert(0, leaf())
    return 1, last.place


def stale_parent() -> tuple[Any, Any]:
    """Nor does it depend on its node's parent."""
    leaf, box = kind(), kind(label=token())
    inh(box).owner = lambda self, _: self.label
    old, new, moved = box(), box(), leaf()
    old.label, new.label = "old", "new"
    old.children.append(moved)
    assert moved.owner == "old"
    new.children.append(old.children.pop())
    return "new", moved.owner


def stale_child_targets() -> tuple[Any, Any]:
    """Which children an equation is for is worked out once, so a list cannot grow."""
    leaf, box, top = kind(), kind(items=child_list()), kind(inner=child())
    inh(top).owner = lambda self, _: "top"
    inh(box.items).owner = lambda self, _: "box"
    inner = top(inner=box(items=[leaf()])).inner
    assert inner.items[0].owner == "box"
    inner.items = [*inner.items, leaf()]
    return "box", inner.items[1].owner


def stale_graft() -> tuple[Any, Any]:
    """A nonterminal attribute with parameters is never built again."""
    num = kind(value=token(1))

    def scaled(self: Any, factor: int) -> Any:
        made = num()
        made.value = self.value * factor
        return made

    num.scaled = nta(scaled)
    one = num()
    assert one.scaled(3).value == 3
    one.value = 5
    return 15, one.scaled(3).value


def stale_reader_of_circular() -> tuple[Any, Any]:
    """A plain attribute that read a circular one keeps its value after an edit changes that."""
    node = kind(cap=token(4))
    node.climb = circular(bottom=0)(lambda self: min(self.climb + 1, self.cap))
    node.tenfold = lambda self: self.climb * 10
    one = node()
    assert one.tenfold == 40
    one.cap = 2
    return 20, one.tenfold


def swallowed_error() -> tuple[Any, Any]:
    """An exception in a contributed value is dropped, and so is the contribution."""
    node = kind()
    node.inverses = collection()
    contribute(node, lambda _: 1 // 0, to=node.inverses, when=lambda _: True, target=lambda n: n)
    try:
        return "an exception", node().inverses
    except ZeroDivisionError:
        return "an exception", "an exception"


def target_before_condition() -> tuple[Any, Any]:
    """The target of a contribution is evaluated first, so a condition cannot guard it."""
    node = kind()
    node.marks = collection()
    contribute(
        node,
        lambda _: 1,
        to=node.marks,
        when=lambda self: len(self.children) > 0,
        target=lambda self: self.children[0],
    )
    try:
        return set(), node().marks
    except IndexError:
        return set(), "an exception"


def lost_cache() -> tuple[Any, Any]:
    """The first question at a node replaces the cache that its own recursion has filled."""
    node, asked = kind(), []

    def fib(self: Any, n: int) -> Any:
        asked.append(n)
        return n if n < 2 else self.fib(n - 1) + self.fib(n - 2)

    node.fib = fib
    node().fib(18)
    return "19 equations", f"{len(asked)} equations"


FAULTS = [
    wrong_inherited_equation,
    undemanded_attribute,
    approximation_is_cached,
    plain_on_cycle,
    entered_at_plain,
    stale_index,
    stale_parent,
    stale_child_targets,
    stale_graft,
    stale_reader_of_circular,
    swallowed_error,
    target_before_condition,
    lost_cache,
]

if __name__ == "__main__":
    results = {fault.__name__: fault() for fault in FAULTS}
    for name, (right, got) in results.items():
        print(f"{name}: should be {right}, is {got}")
    sys.exit(any(right == got for right, got in results.values()))
