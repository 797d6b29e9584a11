"""Puts all of a file's mutants into it at once, each behind a switch that is read at run time.

A mutant is the text of the nearest whole expression with cargo-mutants' change made in it, so
operators bind as they would in a file of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

import tree_sitter_rust
from tree_sitter import Language, Node, Parser

PARSER = Parser(Language(tree_sitter_rust.language()))
Form = Literal["expression", "arm", "body", "iterator"]


@dataclass
class Mutant:
    name: str
    function: str
    text: bytes = b""
    # The value of MUTANT that switches it on, and the number under which its place is traced.
    number: int = 0
    site: int = 0
    # "woven", "unviable", or "apart" if only a build of its own can tell.
    state: str = "woven"


@dataclass
class Site:
    start: int
    end: int
    form: Form
    mutants: list[Mutant] = field(default_factory=list)


@dataclass
class Woven:
    text: bytearray = field(default_factory=bytearray)
    # Where each mutant's own text stands, and each whole site, to blame compiler errors on.
    variants: list[tuple[range, Mutant]] = field(default_factory=list)
    sites: list[tuple[range, Site]] = field(default_factory=list)


def ancestors(node: Node | None) -> Iterator[Node]:
    while node is not None:
        yield node
        node = node.parent


def is_constant(node: Node) -> bool:
    for outer in ancestors(node):
        parent = outer.parent
        if outer.type in ("const_item", "static_item", "const_block", "negative_literal"):
            return True
        if parent is not None and parent.child_by_field_name("length") == outer:
            return True
        if outer.type == "function_item":
            modifiers = (one for one in outer.children if one.type == "function_modifiers")
            return any(b"const" in (one.text or b"") for one in modifiers)
    return True


def part(node: Node, name: str) -> Node:
    found = node.child_by_field_name(name)
    assert found is not None, f"{node.type} has no {name}"
    return found


def has_wildcard(arm: Node) -> bool:
    arms = (one for one in (arm.parent or arm).children if one.type == "match_arm")
    return any(part(one, "pattern").text == b"_" for one in arms)


class File:
    def __init__(self, source: bytes, listed: list[dict[str, Any]]) -> None:
        """`listed` is what `cargo mutants --list --json` says of this file."""
        self.source = source
        self.lines = source.decode().split("\n")
        self.tree = PARSER.parse(source)
        self.sites: dict[tuple[int, int, Form], Site] = {}
        self.mutants = [self.place(one) for one in listed]

    def offset(self, at: dict[str, int]) -> int:
        before = [*self.lines[: at["line"] - 1], self.lines[at["line"] - 1][: at["column"] - 1]]
        return len("\n".join(before).encode())

    def place(self, listed: dict[str, Any]) -> Mutant:
        function = (listed["function"] or {}).get("function_name", "")
        mutant = Mutant(listed["name"], f"{listed['file']} {function}")
        start, end = self.offset(listed["span"]["start"]), self.offset(listed["span"]["end"])
        node = self.tree.root_node.descendant_for_byte_range(start, end)
        assert node is not None
        new = listed["replacement"].encode()
        if is_constant(node):
            mutant.state = "apart"
        elif listed["genre"] == "FnValue":
            self.replace_body(mutant, node, new)
        elif listed["genre"] == "MatchArm":
            arm = next(one for one in ancestors(node) if one.type == "match_arm")
            after = part(arm, "pattern").end_byte
            self.add(mutant, after, after, "arm")
            # An arm with a guard covers nothing, so the match may need another that covers all.
            if not has_wildcard(arm):
                mutant.state = "apart"
        elif (root := self.whole_expression(listed["genre"], node)) is None:
            mutant.state = "unviable"
        else:
            mutant.text = self.source[root.start_byte : start] + new
            mutant.text += self.source[end : root.end_byte]
            self.add(mutant, root.start_byte, root.end_byte, "expression")
        return mutant

    def replace_body(self, mutant: Mutant, node: Node, new: bytes) -> None:
        function = next(one for one in ancestors(node) if one.type == "function_item")
        body, result = part(function, "body"), function.child_by_field_name("return_type")
        written = (result and result.text) or b""
        mutant.text = new
        if b"impl " not in written:
            self.add(mutant, body.start_byte + 1, body.start_byte + 1, "body")
        elif written.startswith(b"impl ") and b"iter::" in new:
            self.add(mutant, body.start_byte + 1, body.end_byte - 1, "iterator")
        else:
            mutant.state = "unviable" if new == b"Default::default()" else "apart"

    @staticmethod
    def whole_expression(genre: str, node: Node) -> Node | None:
        """None for `||` in a chain of `let`, which Rust refuses."""
        if genre == "MatchArmGuard":
            return node
        if genre == "StructField":
            return next(one for one in ancestors(node) if one.type == "struct_expression")
        root = node.parent
        assert root is not None
        while genre == "BinaryOperator" and root.parent and root.parent.type == "binary_expression":
            root = root.parent
        is_chain = any(one and one.type == "let_chain" for one in (root, root.parent))
        return None if is_chain and node.type == "&&" else root

    def add(self, mutant: Mutant, start: int, end: int, form: Form) -> None:
        self.sites.setdefault((start, end, form), Site(start, end, form)).mutants.append(mutant)

    def number(self, first: int) -> int:
        """Numbers the mutants from `first` on, and gives the next free number."""
        for site in self.sites.values():
            for offset, mutant in enumerate(site.mutants):
                mutant.number, mutant.site = first + offset, first
            first += len(site.mutants)
        return first

    def weave(self, pick: str) -> Woven:
        """`pick` is the path of the function in switch.rs."""
        live = [s for s in self.sites.values() if any(m.state == "woven" for m in s.mutants)]
        # An empty site goes before all that start where it is; of the others, the outer first.
        live.sort(key=lambda s: (s.start, s.start != s.end, -s.end), reverse=True)
        woven = Woven()
        self.write(woven, 0, len(self.source), live, pick)
        return woven

    def write(self, out: Woven, start: int, end: int, pending: list[Site], pick: str) -> None:
        while pending and pending[-1].start < end:
            site = pending.pop()
            out.text += self.source[start : site.start]
            began = len(out.text)
            self.write_site(out, site, pending, pick)
            out.sites.append((range(began, len(out.text)), site))
            start = site.end
        out.text += self.source[start:end]

    def write_site(self, out: Woven, site: Site, pending: list[Site], pick: str) -> None:
        choice = f"{pick}({site.mutants[0].site}, {len(site.mutants)})"
        live = [(k, one) for k, one in enumerate(site.mutants, 1) if one.state == "woven"]
        if site.form == "arm":
            guard = f" if {choice} == 0".encode()
            out.variants.append((range(len(out.text), len(out.text) + len(guard)), live[0][1]))
            out.text += guard
            return
        # The original comes first, so that it settles the type and errors fall on the mutant.
        left, right = "::itertools::Either::Left(", "::itertools::Either::Right("
        before, after, close = {
            "expression": (f"(match {choice} {{ 0 => ", ",", "})"),
            "body": (f"match {choice} {{ 0 => {{}}", "", "}"),
            "iterator": (f"match {choice} {{ 0 => {left}{{", "}),", "}"),
        }[site.form]
        out.text += before.encode()
        self.write(out, site.start, site.end, pending, pick)
        out.text += after.encode()
        for depth, (k, mutant) in enumerate(live, 1):
            is_last = depth == len(live)
            opening = "return (" if site.form == "body" else "("
            if site.form == "iterator":
                opening = right * depth + ("" if is_last else left)
            began = len(out.text)
            out.text += f" {'_' if is_last else k} => {opening}".encode()
            out.text += mutant.text + b")" * opening.count("(") + b","
            out.variants.append((range(began, len(out.text)), mutant))
        out.text += close.encode()
