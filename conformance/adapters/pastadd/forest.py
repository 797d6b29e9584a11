"""Trees of pastadd's nodes. One `Holder` is the parent of the input and of the named trees."""

from typing import Any, NamedTuple

from pastadd import ASTNode, child, child_list, inh, token

from primitives import Json, decode, encode, fail


class Term(NamedTuple):
    kind: str
    fields: tuple[Any, ...]


def is_list(field: Json) -> bool:
    return field["arity"] in ("many", "some")


def each_child(field: Json, content: Any, convert: Any) -> Any:
    """The content of a field, with every child converted."""
    if not field["kinds"] or content is None:
        return content
    return tuple(map(convert, content)) if is_list(field) else convert(content)


class Shape:
    """A class for each kind. The prefixes keep users' names apart from Python's and pastadd's."""

    def __init__(self, grammar: Json) -> None:
        self.fields = {kind["name"]: kind["fields"] for kind in grammar["kinds"]}
        self.base: Any = type("Node", (ASTNode,), {})
        self.holder: Any = type("Holder", (ASTNode,), {"input": child(), "named": child_list()})
        self.classes: dict[str, Any] = {
            kind: type(kind, (self.base,), {f"f_{f['name']}": self.slot(f) for f in fields})
            for kind, fields in self.fields.items()
        }
        inh(self.base).up = lambda parent, _: parent
        inh(self.holder).up = lambda _holder, _: None

    @staticmethod
    def slot(field: Json) -> Any:
        if not field["kinds"]:
            return token()
        if is_list(field):
            return child_list(count_token=f"_{field['name']}")
        return child(optional=field["arity"] == "optional")

    def construct(self, kind: str, contents: list[Any]) -> Term:
        for field, content in zip(self.fields[kind], contents, strict=True):
            held = content if is_list(field) else [content]
            absent = field["arity"] == "optional" and content is None
            fits = absent or not field["kinds"] or all(t and t.kind in field["kinds"] for t in held)
            if not fits or (field["arity"] == "some" and not held):
                fail("bad term")
        return Term(kind, tuple(contents))


def kind_of(node: Any) -> str:
    return type(node).__name__


def read(node: Any, name: str) -> Any:
    content = getattr(node, f"f_{name}")
    return tuple(content) if isinstance(content, list) else content


class Forest:
    def __init__(self, shape: Shape, case: Json) -> None:
        self.shape = shape
        self.nodes: dict[int, Any] = {}
        self.ids: dict[Any, int] = {}
        # For the root of a grafted tree: its owner, attribute and arguments.
        self.origins: dict[Any, tuple[Any, Json, tuple[Any, ...]]] = {}
        self.named = {name: self.build(tree) for name, tree in case["named"].items()}
        self.outside = set(self.ids)
        self.holder = shape.holder(input=self.build(case["tree"]), named=self.named.values())

    def make(self, kind: str, contents: list[Any]) -> Any:
        node = self.shape.classes[kind]()
        for field, content in zip(self.shape.fields[kind], contents, strict=True):
            setattr(node, f"f_{field['name']}", content)
        return node

    def build(self, tree: list[Json]) -> Any:
        for row in tree:
            contents = [row["fields"][field["name"]] for field in self.shape.fields[row["kind"]]]
            node = self.make(row["kind"], decode(contents, self.nodes))
            self.nodes[row["id"]], self.ids[node] = node, row["id"]
        return node

    def copy(self, node: Any) -> Term:
        fields = self.shape.fields[kind_of(node)]
        contents = (each_child(field, read(node, field["name"]), self.copy) for field in fields)
        return Term(kind_of(node), tuple(contents))

    def plant(self, term: Term) -> Any:
        fields = zip(self.shape.fields[term.kind], term.fields, strict=True)
        return self.make(term.kind, [each_child(f, content, self.plant) for f, content in fields])

    def place(self, node: Any, parent: Any) -> Json:
        """The field that holds a node, and its index if that is a list."""
        if node in self.origins:
            return {"field": self.origins[node][1]["name"]}
        for field in self.shape.fields[kind_of(parent)]:
            content = read(parent, field["name"]) if field["kinds"] else None
            if content is node:
                return {"field": field["name"]}
            if isinstance(content, tuple) and node in content:
                return {"field": field["name"], "index": content.index(node)}
        raise LookupError("a node is not among its parent's children")

    def encode(self, node: Any) -> Json:
        if node in self.ids:
            return {"node": self.ids[node]}
        path: list[Json] = []
        while node not in self.origins:
            path.insert(0, self.place(node, node.up))
            node = node.up
        owner, attribute, args = self.origins[node]
        encoded = encode(args, {"Tuple": attribute["params"]}, self.encode)["tuple"]
        graft = {"owner": self.encode(owner), "attr": attribute["name"], "args": encoded}
        return {"graft": graft | {"path": path}}

    def edit(self, edit: Json) -> None:
        """Only assigns to tokens and children. Keeping attributes current is up to pastadd."""
        node = self.nodes.get(edit.get("node", -1))
        new = self.build(edit["tree"]) if "tree" in edit else node
        if edit["op"] == "set":
            setattr(node, f"f_{edit['field']}", decode(edit["value"], self.nodes))
            return
        if node is self.holder.input:
            self.holder.input = new
        elif node is not None:
            parent = self.parent_of(node)
            place = self.place(node, parent)
            self.splice(parent, place, 1, [new] if edit["op"] == "replace" else [])
        if "place" in edit:
            self.splice(self.nodes[edit["place"]["parent"]], edit["place"], 0, [new])

    def parent_of(self, node: Any) -> Any:
        """By search, so that an edit asks no attribute."""
        pending = [self.holder]
        while node not in (children := list(pending[-1].children)):
            pending[-1:] = children
        return pending[-1]

    @staticmethod
    def splice(parent: Any, place: Json, removed: int, added: list[Any]) -> None:
        content = getattr(parent, f"f_{place['field']}")
        if isinstance(content, list):
            content[place["index"] : place["index"] + removed] = added
        else:
            content = added[0] if added else None
        setattr(parent, f"f_{place['field']}", content)
