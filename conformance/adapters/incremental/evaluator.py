"""Demands: the cache, cycles, fixed points, and what is kept after an edit."""

from typing import Any

from cells import MISSING, Cell, Memo
from trees import Forest, Node, Term, held
from values import Failure, Json, primitive, require

Args = tuple[Any, ...]
# Above the number of any fixed point.
FINAL = 1 << 60


class Cycle(Exception):
    """An occurrence has demanded itself."""


class Frame:
    """What an equation has read so far."""

    def __init__(self) -> None:
        self.reads: dict[Cell, int] = {}
        # The number of the outermost unfinished fixed point that it rests on.
        self.rests_on = FINAL


class Evaluator:
    def __init__(self, grammar: Json, forest: Forest, bottoms: dict[str, Any]) -> None:
        self.attributes = {attribute["name"]: attribute for attribute in grammar["attributes"]}
        self.forest, self.bottoms = forest, bottoms
        self.memos: dict[Any, Memo] = {}
        self.grafts: dict[tuple[Memo, Term], Node] = {}
        self.equations = 0
        self.started = 0
        self.changes = 0
        self.reset()

    def reset(self) -> None:
        self.frame = Frame()
        # Each demand in progress, with how many fixed points were open when it began.
        self.marks: dict[Any, int] = {}
        self.open = 0
        # The values of this round, each with the fixed point that it rests on.
        self.round: dict[Memo, tuple[Any, int]] = {}
        self.reached: dict[Memo, Any] = {}
        # For each occurrence on an unfinished cycle, the number under which it first ran.
        self.first: dict[Memo, int] = {}

    def answer(self, node: Node, name: str, args: Args) -> Any:
        self.reset()
        return self.ask(node, self.attributes[name], args)

    def ask(self, node: Node, attribute: Json, args: Args) -> Any:
        key = (node, attribute["name"], args)
        if attribute["mode"] == "uncached":
            outer = self.mark(key)
            value = self.equation(node, attribute, args)
            self.marks[key] = outer
            return value
        if key not in self.memos:
            self.memos[key] = Memo(node, attribute, args)
        return self.demand(self.memos[key])

    def mark(self, key: Any) -> int:
        outer = self.marks.get(key, -1)
        if outer == self.open:
            raise Cycle
        self.marks[key] = self.open
        return outer

    def note(self, cell: Cell) -> None:
        self.frame.reads[cell] = cell.version

    def demand(self, memo: Memo) -> Any:
        if memo.suspect and memo not in self.round:
            self.refresh(memo)
        if memo in self.round:
            value, number = self.round[memo]
            self.frame.rests_on = min(self.frame.rests_on, number)
            return value
        self.note(memo)
        return memo.value

    def refresh(self, memo: Memo) -> None:
        outer = self.mark(memo)
        if memo.value is not MISSING and not memo.on_cycle and self.is_unchanged(memo):
            memo.keep()
        elif memo.attribute["mode"] == "circular":
            self.iterate(memo)
        else:
            value, frame = self.run(memo)
            if frame.rests_on == FINAL:
                memo.store(value, frame.reads, False)
            else:
                self.assume(memo, value, frame)
        self.marks[memo] = outer

    def is_unchanged(self, memo: Memo) -> bool:
        """In the order of reading, since an earlier read may guard a later one."""
        for cell, version in memo.reads.items():
            if isinstance(cell, Memo):
                if cell.suspect and cell not in self.round:
                    self.refresh(cell)
                if cell in self.round:
                    return False
            if cell.version != version:
                return False
        return True

    def run(self, memo: Memo) -> tuple[Any, Frame]:
        outer, self.frame = self.frame, Frame()
        value = self.equation(memo.node, memo.attribute, memo.args)
        if memo.attribute["mode"] == "grafted" and value is not None:
            value = self.graft(memo, value)
        frame, self.frame = self.frame, outer
        return value, frame

    def graft(self, memo: Memo, term: Term) -> Node:
        """An equal term gives the same nodes, with all that is cached at them."""
        if (memo, term) not in self.grafts:
            root = self.grafts[memo, term] = self.forest.plant(term)
            root.builder = memo
            root.hang(memo.node, memo.attribute["name"], 0)
        return self.grafts[memo, term]

    def assume(self, memo: Memo, value: Any, frame: Frame) -> None:
        """A value for the rest of the round. The head of the cycle answers for what it read."""
        self.round[memo] = (value, frame.rests_on)
        self.frame.reads.update(frame.reads)

    def iterate(self, memo: Memo) -> None:
        """The outermost occurrence on a cycle runs rounds, in which each other one runs once."""
        self.started += 1
        self.open += 1
        number, start, whole = self.started, len(self.round), Frame()
        first = self.first.setdefault(memo, number)
        while True:
            assumed = self.reached.get(memo, self.bottoms[memo.attribute["name"]])
            self.round[memo] = (assumed, number)
            changes = self.changes
            value, frame = self.run(memo)
            if first < number:
                # It goes on from an earlier round's value, so it is on the cycle whatever it reads.
                frame.rests_on = min(frame.rests_on, first)
            whole.reads.update(frame.reads)
            whole.rests_on = frame.rests_on
            if value != assumed:
                self.reached[memo] = value
                self.changes += 1
            if frame.rests_on < number:
                self.assume(memo, value, whole)
                break
            members = [self.round.popitem() for _ in range(len(self.round) - start)]
            if frame.rests_on == FINAL or self.changes == changes:
                memo.store(value, whole.reads, True)
                for member, (final, _) in members[:-1]:
                    member.store(final, {memo: memo.version}, True)
                while memo in self.first:
                    self.reached.pop(self.first.popitem()[0], None)
                break
        self.open -= 1

    def equation(self, node: Node, attribute: Json, args: Args) -> Any:
        if attribute["role"] == "survey":
            return self.survey(attribute["contributions"])
        if "contributions" in attribute:
            return self.collect(node, attribute)
        if attribute["role"] == "declared":
            self.equations += 1
        for arm in attribute["arms"]:
            if node.kind in arm["kinds"]:
                return self.evaluate(arm["body"], node, args, node)
            if arm["positions"]:
                parent = self.parent(node)
                if parent and {"parent": parent.kind, "field": node.field} in arm["positions"]:
                    return self.evaluate(arm["body"], parent, args, node)
        raise Failure

    def survey(self, contributions: list[Json]) -> Any:
        """For each target, who contributes what to it."""
        aimed: dict[Node, list[tuple[Node, int]]] = {}
        pending = [self.read(self.forest.holder, "input")]
        while pending:
            node = pending.pop()
            for nth, one in enumerate(contributions):
                if node.kind in one["kinds"] and self.evaluate(one["condition"], node, (), node):
                    target = self.evaluate(one["target"], node, (), node)
                    aimed.setdefault(target, []).append((node, nth))
            pending.extend(reversed(self.children(node)))
        return aimed

    def collect(self, target: Node, attribute: Json) -> Any:
        survey = attribute | {"name": "#" + attribute["name"], "role": "survey", "mode": "cached"}
        values = []
        for node, nth in self.ask(self.forest.holder, survey, ()).get(target, []):
            values.append(self.evaluate(attribute["contributions"][nth]["value"], node, (), node))
        return frozenset(values) if "Set" in attribute["type"] else tuple(values)

    def read(self, node: Node, name: str) -> Any:
        require(name in node.fields)
        self.note(node.cells[name])
        return node.fields[name]

    def parent(self, node: Node) -> Node | None:
        self.note(node.cells["#parent"])
        return node.parent

    def children(self, node: Node) -> Args:
        names = self.forest.child_fields(node)
        return tuple([child for name in names for child in held(self.read(node, name))])

    def copy(self, node: Node) -> Term:
        contents = [self.read(node, name) for name in node.fields]
        return Term(node.kind, tuple(self.forest.converted(node.kind, contents, self.copy)))

    def evaluate(self, e: Json, this: Node, params: Args, defined: Node) -> Any:
        match e["op"]:
            case "const":
                return e["value"]
            case "this":
                return this
            case "param":
                return params[e["index"]]
            case "index":
                self.note(defined.cells["#index"])
                return defined.index
            case "tree":
                return self.forest.named[e["name"]]
            case "if":
                holds = self.evaluate(e["condition"], this, params, defined)
                return self.evaluate(e["then"] if holds else e["else"], this, params, defined)
        node: Any = self.evaluate(e["node"], this, params, defined) if "node" in e else None
        args = [self.evaluate(arg, this, params, defined) for arg in e.get("args", ())]
        match e.get("fn"):
            case "construct":
                return self.forest.construct(e["kind"], args)
            case "copy":
                return None if args[0] is None else self.copy(args[0])
            case str():
                return primitive(e, args)
        require(node is not None)
        match e["op"]:
            case "attr":
                return self.ask(node, self.attributes[e["name"]], tuple(args))
            case "field":
                return self.read(node, e["name"])
            case "parent":
                return self.parent(node)
            case "children":
                return self.children(node)
        while (above := self.parent(node)) is not None:
            node = above
        return node
