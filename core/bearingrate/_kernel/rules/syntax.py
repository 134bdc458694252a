"""The grammar of the formula language: `parse` takes text, and returns a tree of `Node`s.

This is the first stage for every formula, and `translate` is the next. The text never reaches
Python's parser or sympy's. So it cannot run code, no name is reserved by either, and every error
knows its column.

A *binder* is `root`, `sum` or `greatest`, whose second argument is a variable of its own. Where a
function takes `hidden`, that has the names of the built-in functions that a formula replaces with
its own.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.messages import Message, MessageKind

LONGEST = 2000  # characters in one formula
DEEPEST = 30  # levels of nesting
KEYWORDS = frozenset({"and", "or", "not", "if", "else", "deg"})
# Each binder, with its usage for error messages.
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
# Other ways to write a sign, each with the standard one.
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
    """A token, or a construct made of `parts`. It stands at `start:end` in the text.

    The `kind` of a token is `number`, `name`, `text` or `end`, or else the sign or keyword itself.
    The other kinds, with their parts, are:

    - `sum`, `product`, `and`, `or`: the operands. `a - b` is a sum whose second part is a `-`
      node, and `a / b` is a product whose second part is a `/` node.
    - `-`, `/`, `not`, `deg`, `group` (brackets): one operand.
    - `power`: the base and the exponent.
    - `compare`: operands and signs in turn, as in `a < b <= c`.
    - `if`: the value, the condition, and the value for the other case.
    - `call`: the arguments. `word` is the function's name.
    """

    kind: str
    start: int
    end: int
    word: str = ""
    parts: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        """Yield this node, and then every node inside it."""
        yield self
        for part in self.parts:
            yield from part.walk()


def error_at(text: str, node: Node, message: str) -> InputError:
    """Return an error that shows the formula, and points at `node` in it."""
    first = max(0, node.start - 40)
    excerpt = re.sub(r"\s", " ", text[first : first + 88])
    pointer = " " * (node.start - first) + "^" * min(max(1, node.end - node.start), 48)
    column = f"column {node.start + 1}"
    shown = f"{column}: {message}\n    {excerpt}\n    {pointer}"
    return InputError(Message(shown, MessageKind.FORMULA_FAULT, detail=column))


def _tokens(text: str) -> list[Node]:
    """Split a formula into tokens. The last one has the kind `end`."""
    tokens = []
    for match in _TOKEN.finditer(text):
        word = _SAME_AS.get(match[0], match[0])
        kind = word if match.lastgroup == "sign" or word in KEYWORDS else str(match.lastgroup)
        tokens.append(Node(kind, match.start(), match.end(), word))
    return [*tokens, Node("end", len(text), len(text))]


def _node_of(kind: str, *parts: Node) -> Node:
    """Return a node of this `kind` that spans all its `parts`."""
    return Node(
        kind, min(part.start for part in parts), max(part.end for part in parts), parts=parts
    )


class _Parser:
    """A recursive descent parser, with a method for each level of precedence.

    They are in order, from the lowest precedence to the highest.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self.pending = _tokens(text)[::-1]  # the next token is the last in the list
        self.depth = 0

    def take(self, *kinds: str) -> Node | None:
        """Remove and return the next token if it is of one of these kinds, or else return None."""
        return self.pending.pop() if self.pending[-1].kind in kinds else None

    def expect(self, kind: str, wanted: str) -> Node:
        """Remove and return the next token. If it is not of this kind, raise `InputError`.

        The message says what was `wanted`. But if an operand comes next, it asks for an operator.
        """
        token = self.take(kind)
        if token:
            return token
        unexpected = self.pending[-1]
        if unexpected.kind in ("name", "number", "("):
            wanted = "an operator; write * to multiply, and no unit after a number"
        raise error_at(self.text, unexpected, f"expected {wanted}")

    def nested(self, parse_part: Callable[[], Node]) -> Node:
        """Call a parsing method one level deeper. Raise `InputError` if that is too deep."""
        self.depth += 1
        if self.depth > DEEPEST:
            message = f"nested more than {DEEPEST} deep; move a part into a step of its own"
            raise error_at(self.text, self.pending[-1], message)
        node = parse_part()
        self.depth -= 1
        return node

    def conditional(self) -> Node:
        """Parse `A if CONDITION else B`, or just `A`."""
        value = self.disjunction()
        if not self.take("if"):
            return value
        condition = self.disjunction()
        self.expect("else", "'else' and the value for the other case")
        return _node_of("if", value, condition, self.nested(self.conditional))

    def chain(self, kind: str, operand: Callable[[], Node], sign: str, inverse: str = "") -> Node:
        """Parse one or more operands that are joined by `sign` or its `inverse`, such as + and -.

        An operand after the inverse sign is wrapped in a node of that kind.
        """
        parts = [operand()]
        while token := self.take(sign, inverse):
            part = operand()
            parts.append(part if token.kind == sign else _node_of(inverse, part))
        return _node_of(kind, *parts) if len(parts) > 1 else parts[0]

    def disjunction(self) -> Node:
        """Parse conditions that are joined by `or`."""
        return self.chain("or", self.conjunction, "or")

    def conjunction(self) -> Node:
        """Parse conditions that are joined by `and`."""
        return self.chain("and", self.negation_or_comparison, "and")

    def negation_or_comparison(self) -> Node:
        """Parse `not CONDITION`, or a chain of comparisons such as `a < b <= c`."""
        if token := self.take("not"):
            return _node_of("not", self.nested(self.negation_or_comparison))._replace(
                start=token.start
            )
        parts = [self.sum()]
        while token := self.take(*_COMPARISONS):
            parts += [token, self.sum()]
        return _node_of("compare", *parts) if len(parts) > 1 else parts[0]

    def sum(self) -> Node:
        """Parse terms that are joined by + and -."""
        return self.chain("sum", self.product, "+", "-")

    def product(self) -> Node:
        """Parse factors that are joined by * and /."""
        return self.chain("product", self.factor, "*", "/")

    def factor(self) -> Node:
        """Parse one factor, with any sign before it, and any `deg` or exponent after it."""
        if token := self.take("-", "+"):
            value = self.nested(self.factor)
            return value if token.kind == "+" else _node_of("-", value)._replace(start=token.start)
        base = self.atom()
        if degrees := self.take("deg"):
            base = _node_of("deg", base)._replace(end=degrees.end)
        return _node_of("power", base, self.nested(self.factor)) if self.take("^") else base

    def atom(self) -> Node:
        """Parse a number, a name, a text in quotes, a call, or a formula in brackets."""
        if opening := self.take("("):
            inside = self.nested(self.conditional)
            return Node("group", opening.start, self.expect(")", "')'").end, parts=(inside,))
        token = self.take("number", "name", "text")
        if not token:
            raise error_at(self.text, self.pending[-1], "expected a number, a symbol or '('")
        if token.kind != "name" or not self.take("("):
            return token
        arguments = [self.nested(self.conditional)]
        while self.take(","):
            arguments.append(self.nested(self.conditional))
        end = self.expect(")", "',' or ')'").end
        return Node("call", token.start, end, token.word, tuple(arguments))


@lru_cache(maxsize=4096)
def parse(text: str) -> Node:
    """Return the syntax tree of a formula. Raise `InputError` if its grammar is wrong."""
    if len(text) > LONGEST:
        raise InputError(f"the formula is over {LONGEST:,} characters; split it into steps")
    parser = _Parser(text)
    tree = parser.conditional()
    parser.expect("end", "an operator or the end of the formula")
    return tree


def is_binder_call(node: Node, hidden: frozenset[str] = frozenset()) -> bool:
    """Return whether a node is a call of a binder, and not of a plugin's function of that name.

    A table with the name of a binder has fewer arguments.
    """
    is_binder = node.kind == "call" and node.word in BINDERS and node.word not in hidden
    return is_binder and len(node.parts) == BINDER_ARGUMENTS


def ungrouped(node: Node) -> Node:
    """Return the node without the brackets around it."""
    return ungrouped(node.parts[0]) if node.kind == "group" else node


def fraction_of(node: Node, values: Mapping[str, Fraction]) -> Fraction | None:
    """Return the value of a sum or product of numbers, such as `-10/3`, or None for anything else.

    `values` has the symbols that count as numbers. A division by zero gives None too.
    """
    if node.kind == "number":
        value = float(node.word.replace("_", ""))
        return Fraction(repr(value)) if math.isfinite(value) else None
    if node.kind == "name":
        return values.get(node.word)
    if node.kind not in ("group", "-", "/", "sum", "product"):
        return None
    numbers = []
    for part in node.parts:
        number = fraction_of(part, values)
        if number is None:
            return None
        numbers.append(number)
    if node.kind == "/":
        return 1 / numbers[0] if numbers[0] != 0 else None
    if node.kind == "product":
        return math.prod(numbers, start=Fraction(1))
    return -numbers[0] if node.kind == "-" else sum(numbers, Fraction(0))


def _free_names(node: Node, hidden: frozenset[str]) -> Iterator[Node]:
    """Yield the node of each symbol in a tree, except a binder's own variable."""
    if node.kind == "name":
        yield node
    parts = node.parts
    if is_binder_call(node, hidden) and parts[1].kind == "name":
        yield from (name for name in _free_names(parts[0], hidden) if name.word != parts[1].word)
        parts = parts[2:]
    for part in parts:
        yield from _free_names(part, hidden)


@lru_cache(maxsize=4096)
def names_in(text: str, hidden: frozenset[str] = frozenset()) -> tuple[str, ...]:
    """Return the symbols that a formula uses, in the order that it first uses them."""
    return tuple(dict.fromkeys(node.word for node in _free_names(parse(text), hidden)))


@lru_cache(maxsize=4096)
def calls_in(text: str) -> tuple[str, ...]:
    """Return the names of the functions, tables and steps that a formula calls."""
    return tuple(dict.fromkeys(node.word for node in parse(text).walk() if node.kind == "call"))


def substituted(
    text: str, replacements: Mapping[str, str], hidden: frozenset[str] = frozenset()
) -> str:
    """Return the formula as written, with other text in place of some of its symbols."""
    names = [name for name in _free_names(parse(text), hidden) if name.word in replacements]
    for node in sorted(names, key=lambda name: -name.start):
        text = text[: node.start] + replacements[node.word] + text[node.end :]
    return text
