"""The grammar of the formula language: text in, a tree out.

The text never reaches Python's parser or sympy's, so it cannot run code, no name is reserved by
either, and every error knows its column.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.messages import Message, MessageKind

LONGEST = 2000
DEEPEST = 30
KEYWORDS = frozenset({"and", "or", "not", "if", "else", "deg"})
BINDERS = {
    "root": "root(LEFT = RIGHT, x, LOW, HIGH)",
    "sum": "sum(TERM, j, FROM, TO)",
    "greatest": "greatest(TERM, j, FROM, TO)",
}
BINDER_ARGUMENTS = 4
NAME = re.compile(r"[^\W\d]\w*")

_TOKEN = re.compile(
    rf"""(?P<number>(?:[0-9][0-9_]*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<name>{NAME.pattern})
    | (?P<text>"[^"]*"|'[^']*')
    | (?P<sign>\*\*|[<>=!]=|\S)""",
    re.VERBOSE,
)
_SAME_AS = {
    "**": "^",
    "=": "==",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "°": "deg",
    "·": "*",
    "\N{MULTIPLICATION SIGN}": "*",
    "\N{MINUS SIGN}": "-",
}
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")


class Node(NamedTuple):
    """A token, or a construct made of `parts`. It stands at `start:end` in the text."""

    kind: str
    start: int
    end: int
    word: str = ""
    parts: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        yield self
        for part in self.parts:
            yield from part.walk()


def located(text: str, node: Node, message: str) -> InputError:
    """An error that shows the formula, and points at `node` in it."""
    first = max(0, node.start - 40)
    excerpt = re.sub(r"\s", " ", text[first : first + 88])
    pointer = " " * (node.start - first) + "^" * min(max(1, node.end - node.start), 48)
    column = f"column {node.start + 1}"
    shown = f"{column}: {message}\n    {excerpt}\n    {pointer}"
    return InputError(Message(shown, MessageKind.FORMULA_FAULT, detail=column))


def _tokens(text: str) -> list[Node]:
    tokens = []
    for match in _TOKEN.finditer(text):
        word = _SAME_AS.get(match[0], match[0])
        kind = word if match.lastgroup == "sign" or word in KEYWORDS else str(match.lastgroup)
        tokens.append(Node(kind, match.start(), match.end(), word))
    return [*tokens, Node("end", len(text), len(text))]


def _joined(kind: str, *parts: Node) -> Node:
    return Node(kind, min(p.start for p in parts), max(p.end for p in parts), parts=parts)


class _Parser:
    """Recursive descent, from the loosest binding construct to the tightest."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.pending = _tokens(text)[::-1]
        self.depth = 0

    def take(self, *kinds: str) -> Node | None:
        return self.pending.pop() if self.pending[-1].kind in kinds else None

    def expect(self, kind: str, wanted: str) -> Node:
        token = self.take(kind)
        if token:
            return token
        found = self.pending[-1]
        if found.kind in ("name", "number", "("):
            wanted = "an operator; write * to multiply, and no unit after a number"
        raise located(self.text, found, f"expected {wanted}")

    def nested(self, rule: Callable[[], Node]) -> Node:
        self.depth += 1
        if self.depth > DEEPEST:
            message = f"nested more than {DEEPEST} deep; move a part into a step of its own"
            raise located(self.text, self.pending[-1], message)
        node = rule()
        self.depth -= 1
        return node

    def choice(self) -> Node:
        value = self.either()
        if not self.take("if"):
            return value
        condition = self.either()
        self.expect("else", "'else' and the value for the other case")
        return _joined("if", value, condition, self.nested(self.choice))

    def chain(self, kind: str, operand: Callable[[], Node], sign: str, inverse: str = "") -> Node:
        parts = [operand()]
        while token := self.take(sign, inverse):
            part = operand()
            parts.append(part if token.kind == sign else _joined(inverse, part))
        return _joined(kind, *parts) if len(parts) > 1 else parts[0]

    def either(self) -> Node:
        return self.chain("or", self.both, "or")

    def both(self) -> Node:
        return self.chain("and", self.negation, "and")

    def negation(self) -> Node:
        if token := self.take("not"):
            return _joined("not", self.nested(self.negation))._replace(start=token.start)
        parts = [self.sum()]
        while token := self.take(*_COMPARISONS):
            parts += [token, self.sum()]
        return _joined("compare", *parts) if len(parts) > 1 else parts[0]

    def sum(self) -> Node:
        return self.chain("sum", self.product, "+", "-")

    def product(self) -> Node:
        return self.chain("product", self.signed, "*", "/")

    def signed(self) -> Node:
        if token := self.take("-", "+"):
            value = self.nested(self.signed)
            return value if token.kind == "+" else _joined("-", value)._replace(start=token.start)
        base = self.atom()
        if degrees := self.take("deg"):
            base = _joined("deg", base)._replace(end=degrees.end)
        return _joined("power", base, self.nested(self.signed)) if self.take("^") else base

    def atom(self) -> Node:
        if opening := self.take("("):
            inside = self.nested(self.choice)
            return Node("group", opening.start, self.expect(")", "')'").end, parts=(inside,))
        token = self.take("number", "name", "text")
        if not token:
            raise located(self.text, self.pending[-1], "expected a number, a symbol or '('")
        if token.kind != "name" or not self.take("("):
            return token
        arguments = [self.nested(self.choice)]
        while self.take(","):
            arguments.append(self.nested(self.choice))
        end = self.expect(")", "',' or ')'").end
        return Node("call", token.start, end, token.word, tuple(arguments))


@lru_cache(maxsize=4096)
def parse(text: str) -> Node:
    if len(text) > LONGEST:
        raise InputError(f"the formula is over {LONGEST:,} characters; split it into steps")
    parser = _Parser(text)
    tree = parser.choice()
    parser.expect("end", "an operator or the end of the formula")
    return tree


def binds(node: Node, hidden: frozenset[str] = frozenset()) -> bool:
    """Whether this is a root or a sum, and no call of a plugin's function that has `hidden` it.

    A table of either name has fewer arguments.
    """
    is_binder = node.kind == "call" and node.word in BINDERS and node.word not in hidden
    return is_binder and len(node.parts) == BINDER_ARGUMENTS


def ungrouped(node: Node) -> Node:
    """The node without the brackets around it."""
    return ungrouped(node.parts[0]) if node.kind == "group" else node


def fraction_of(node: Node, values: Mapping[str, Fraction]) -> Fraction | None:
    """The value of a sum or product of numbers, such as `-10/3`; None for anything else.

    `values` are those of the symbols that count as numbers.
    """
    if node.kind == "number":
        value = float(node.word.replace("_", ""))
        return Fraction(repr(value)) if math.isfinite(value) else None
    if node.kind == "name":
        return values.get(node.word)
    if node.kind not in ("group", "-", "/", "sum", "product"):
        return None
    parts = [part for each in node.parts if (part := fraction_of(each, values)) is not None]
    if len(parts) < len(node.parts):
        return None
    if node.kind == "/":
        return 1 / parts[0] if parts[0] else None
    if node.kind == "product":
        return math.prod(parts, start=Fraction(1))
    return -parts[0] if node.kind == "-" else sum(parts, Fraction(0))


def _free_names(node: Node, hidden: frozenset[str]) -> Iterator[Node]:
    if node.kind == "name":
        yield node
    parts = node.parts
    if binds(node, hidden) and parts[1].kind == "name":
        yield from (name for name in _free_names(parts[0], hidden) if name.word != parts[1].word)
        parts = parts[2:]
    for part in parts:
        yield from _free_names(part, hidden)


@lru_cache(maxsize=4096)
def names_in(text: str, hidden: frozenset[str] = frozenset()) -> tuple[str, ...]:
    """The symbols that a formula uses, in the order that it first uses them."""
    return tuple(dict.fromkeys(node.word for node in _free_names(parse(text), hidden)))


@lru_cache(maxsize=4096)
def calls_in(text: str) -> tuple[str, ...]:
    """The functions, tables and steps that a formula calls."""
    return tuple(dict.fromkeys(node.word for node in parse(text).walk() if node.kind == "call"))


def substituted(
    text: str, replacements: Mapping[str, str], hidden: frozenset[str] = frozenset()
) -> str:
    """The formula as written, with other text in place of its symbols."""
    names = [name for name in _free_names(parse(text), hidden) if name.word in replacements]
    for node in sorted(names, key=lambda name: -name.start):
        text = text[: node.start] + replacements[node.word] + text[node.end :]
    return text
