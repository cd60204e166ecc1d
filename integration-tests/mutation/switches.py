"""Writes many changes into one source file, each as an arm of a `match` that is decided at run time."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import tree_sitter_rust
from tree_sitter import Language, Node, Parser

PARSER = Parser(Language(tree_sitter_rust.language()))
# Another operator may bind differently, so a site takes in all the operators around it.
OPERATORS = {"binary_expression", "unary_expression", "type_cast_expression"}
# A `match` would move out of these.
PLACES = {"field_expression", "index_expression"}


@dataclass(frozen=True)
class Change:
    """Replaces some bytes of a file, whose path starts at the repository's root."""

    name: str
    file: str
    start: int
    end: int
    replacement: bytes
    is_whole_body: bool = False

    def applied_to(self, source: bytes, start: int = 0, end: int | None = None) -> bytes:
        return source[start : self.start] + self.replacement + source[self.end : end]


@dataclass
class Site:
    """An expression or a function's body, with the changes in it. Arm n has the nth of them."""

    number: int
    node: Node
    changes: list[Change] = field(default_factory=list)
    # Where it lies in the file that was written, and where each arm from 1 does.
    place: range = range(0)
    arms: list[range] = field(default_factory=list)


def is_value(node: Node) -> bool:
    """Whether a `match` can stand in its place."""
    parent = node.parent
    if parent is None or parent.type in OPERATORS or parent.child_by_field_name("function") == node:
        return False
    return node.type.endswith(("_expression", "_expr", "macro_invocation")) and node.type not in PLACES


def is_body(node: Node) -> bool:
    return node.type == "block" and node.parent is not None and node.parent.type == "function_item"


def is_guard(node: Node) -> bool:
    return node.parent is not None and node.parent.type == "match_pattern" and node == node.parent.children[-1]


def node_of(root: Node, change: Change) -> Node | None:
    node = root.descendant_for_byte_range(change.start, change.end)
    while node and not is_body(node) and (change.is_whole_body or not (is_value(node) or is_guard(node))):
        node = node.parent
    return node


def brackets(node: Node) -> tuple[bytes, bytes]:
    is_statement = node.type == "match_expression" and node.parent and node.parent.type == "expression_statement"
    return (b"{", b"}") if is_body(node) or is_statement else (b"(", b")")


def write(source: bytes, changes: list[Change], numbers: Iterator[int]) -> tuple[bytes, list[Site]]:
    """The file with its switches, and their sites. A change that lies in no expression has none."""
    root = PARSER.parse(source).root_node
    by_span: dict[tuple[int, int], Site] = {}
    for change in changes:
        if node := node_of(root, change):
            span = (node.start_byte, -node.end_byte)
            if span not in by_span:
                by_span[span] = Site(next(numbers), node)
            by_span[span].changes.append(change)
    sites = [by_span[span] for span in sorted(by_span)]
    waiting, out = sites[::-1], bytearray()

    def copy(start: int, end: int) -> None:
        while waiting and waiting[-1].node.start_byte < end:
            site = waiting.pop()
            out.extend(source[start : site.node.start_byte])
            switch(site)
            start = site.node.end_byte
        out.extend(source[start:end])

    def switch(site: Site) -> None:
        first, (opening, closing) = len(out), brackets(site.node)
        out.extend(opening + b"match crate::switch::arm(%d) { 0 => " % site.number)
        copy(site.node.start_byte, site.node.end_byte)
        # Only one change is ever on, so the other arms need no switches inside them.
        for arm, change in enumerate(site.changes, 1):
            out.extend(b", _ => " if arm == len(site.changes) else b", %d => " % arm)
            text = change.applied_to(source, site.node.start_byte, site.node.end_byte)
            site.arms.append(range(len(out), len(out) + len(text)))
            out.extend(text)
        out.extend(b" }" + closing)
        site.place = range(first, len(out))

    copy(0, len(source))
    return bytes(out), sites
