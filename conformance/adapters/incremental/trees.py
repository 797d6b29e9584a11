"""Nodes, terms and edits."""

from collections import defaultdict
from typing import Any, NamedTuple

from cells import Cell
from values import Json, require


class Term(NamedTuple):
    kind: str
    contents: tuple[Any, ...]


class Node:
    def __init__(self, kind: str, fields: dict[str, Any]) -> None:
        self.kind, self.fields = kind, fields
        self.id: int | None = None
        self.parent: Node | None = None
        self.field = ""
        self.index = 0
        # At the root of a graft, the occurrence that built it.
        self.builder: Any = None
        # One for each field, one for the parent with the field there, and one for the index.
        self.cells: defaultdict[str, Cell] = defaultdict(Cell)

    def hang(self, parent: "Node", field: str, index: int) -> None:
        if parent is not self.parent or field != self.field:
            self.parent, self.field = parent, field
            self.cells["#parent"].change()
        if index != self.index:
            self.index = index
            self.cells["#index"].change()


def is_list(field: Json) -> bool:
    return field["arity"] in ("many", "some")


def held(content: Any) -> list[Any]:
    """The children or terms in a field of children."""
    if content is None:
        return []
    return list(content) if type(content) is tuple else [content]


class Forest:
    def __init__(self, grammar: Json) -> None:
        self.declared = {kind["name"]: kind["fields"] for kind in grammar["kinds"]}
        self.named: dict[str, Node] = {}
        # The parent of the input, which no equation sees.
        self.holder = Node("", {})

    def child_fields(self, node: Node) -> list[str]:
        return [field["name"] for field in self.declared[node.kind] if field["kinds"]]

    def make(self, kind: str, contents: list[Any]) -> Node:
        names = [field["name"] for field in self.declared[kind]]
        node = Node(kind, dict(zip(names, contents, strict=True)))
        for name in self.child_fields(node):
            for index, child in enumerate(held(node.fields[name])):
                child.hang(node, name, index)
        return node

    def converted(self, kind: str, contents: Any, convert: Any) -> list[Any]:
        """The contents of a node or a term, with each child converted."""
        result = []
        for field, content in zip(self.declared[kind], contents, strict=True):
            if not field["kinds"] or content is None:
                result.append(content)
            elif is_list(field):
                result.append(tuple([convert(child) for child in content]))
            else:
                result.append(convert(content))
        return result

    def construct(self, kind: str, contents: list[Any]) -> Term:
        for field, content in zip(self.declared[kind], contents, strict=True):
            if field["arity"] == "some":
                require(len(content) > 0)
            if field["arity"] == "one":
                require(content is not None)
            if field["kinds"]:
                for term in held(content):
                    require(term is not None and term.kind in field["kinds"])
        return Term(kind, tuple(contents))

    def plant(self, term: Term) -> Node:
        return self.make(term.kind, self.converted(term.kind, term.contents, self.plant))

    def set(self, node: Node, name: str, content: Any) -> None:
        if content != node.fields.get(name):
            node.fields[name] = content
            node.cells[name].change()

    def splice(self, parent: Node, name: str, index: int, removed: int, added: list[Node]) -> None:
        old = parent.fields[name]
        children = held(old)
        children[index : index + removed] = added
        for at, child in enumerate(children):
            child.hang(parent, name, at)
        if type(old) is tuple:
            self.set(parent, name, tuple(children))
        else:
            self.set(parent, name, children[0] if children else None)

    def replace(self, node: Node, new: list[Node]) -> None:
        if node.parent is None:
            self.set(self.holder, "input", new[0])
        else:
            self.splice(node.parent, node.field, node.index, 1, new)

    def insert(self, parent: Node, name: str, index: int, node: Node) -> None:
        self.splice(parent, name, index, 0, [node])

    def move(self, node: Node, parent: Node, name: str, index: int) -> None:
        self.replace(node, [])
        self.insert(parent, name, index, node)
