"""The tokens of a formula, and the parser of the arithmetic inside its terms."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from transecta import limits
from transecta.errors import InputError
from transecta.formula.terms import CENTRED, COMPARISONS, SCALED, TRANSFORMS, Expression, Operation, PartKind

BASES: dict[str, PartKind] = {
    "factor": "factor",
    "C": "factor",
    "poly": "poly",
    "spline": "spline",
    "ns": "spline",
    "bs": "bs",
}
SMOOTH_FUNCTIONS = ("s", "te", "ti")
_MAX_OPERATIONS = 200
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<name>[^\W\d][\w.]*)
      | (?P<quoted>`[^`]+`|"[^"]+"|'[^']+')
      | (?P<sign>\*\*|<=|>=|[-+*/^:(),=<>~])
      | (?P<other>\S)""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    start: int


class ArithmeticParser:
    """Reads expressions by recursive descent."""

    def __init__(self, text: str, field: str) -> None:
        self.text, self.field = text, field
        self.tokens = [_Token(str(found.lastgroup), found[0], found.start()) for found in _TOKEN.finditer(text)]
        self.tokens += [_Token("end", "", len(text))] * 2
        self.at = self.depth = self.operations = 0

    def comparison(self) -> Expression:
        """A whole expression."""
        return self.chain(tuple(COMPARISONS), lambda: self.chain(("+", "-"), self.product))

    def product(self) -> Expression:
        """Values joined by `*` and `/`."""
        return self.chain(("*", "/"), self.signed)

    def chain(self, signs: tuple[str, ...], rule: Callable[[], Expression]) -> Expression:
        """What `rule` reads, joined from the left by any of these signs."""
        value = rule()
        while sign := self.take(*signs):
            self.operations += 1
            if self.operations > _MAX_OPERATIONS:
                raise self.error(f"The formula has more than {_MAX_OPERATIONS} arithmetic operations.")
            value = Operation(sign, (value, rule()))
        return value

    def signed(self) -> Expression:
        """A value with its minus sign or its power."""
        if self.take("-"):
            with self.deeper():
                return Operation("negative", (self.signed(),))
        value = self.operand()
        if self.take("^", "**"):
            with self.deeper():
                return Operation("^", (value, self.signed()))
        return value

    def operand(self) -> Expression:
        """A number, a variable, a call, or an expression in brackets."""
        if self.token.text == "(":
            with self.brackets():
                return self.comparison()
        if self.is_call():
            name = self.advance().text
            if name in SMOOTH_FUNCTIONS:
                raise self.error(f"{name}() cannot be inside another function.", "Add it to the formula with '+'.")
            if name == "scale":
                return self.scale()
            if name in ("year", "month"):
                return self.date_part(name)
            if name not in TRANSFORMS:
                transforms = ", ".join([*TRANSFORMS, "scale", "year", "month"])
                known = f"The transforms are {transforms}; a term may also be {', '.join(BASES)}."
                raise self.error(f"'{name}' is not a function that can be used here.", known)
            with self.brackets():
                return Operation(name, (self.comparison(),))
        if self.token.kind not in ("number", "name", "quoted"):
            raise self.unexpected("a variable or a number")
        token = self.advance()
        if token.kind == "number":
            return float(token.text)
        return token.text[1:-1] if token.kind == "quoted" else token.text

    def date_part(self, part: str) -> str:
        """A variable of its own, which the tables work out from their column of dates."""
        with self.brackets():
            if not isinstance(column := self.operand(), str):
                raise self.error(f"{part}() takes a column of dates.")
        return f"{part}({column})"

    def scale(self) -> Expression:
        """As in R, `center` and `scale` are each TRUE, FALSE or a number."""
        given: dict[str, Expression] = {}
        with self.brackets():
            value = self.comparison()
            while self.take(","):
                setting = "scale" if "center" in given else "center"
                if self.tokens[self.at + 1].text == "=":
                    setting, _ = self.advance().text, self.advance()
                choice: Expression
                choice = -self.number() if self.take("-") else self.take("TRUE", "T", "FALSE", "F") or self.number()
                if setting not in ("center", "scale") or setting in given or (setting, choice) == ("scale", 0):
                    raise self.error("scale() takes a variable, `center`, and a `scale` that is not 0.")
                given[setting] = choice
        for setting, step, sign in (("center", CENTRED, "-"), ("scale", SCALED, "/")):
            if isinstance(choice := given.get(setting, "TRUE"), float):
                value = Operation(sign, (value, choice))
            else:
                value = Operation(step if choice in ("TRUE", "T") else "I", (value,))
        return value

    def number(self) -> float:
        """A setting of `scale()`."""
        if self.token.kind != "number":
            raise self.error("A setting of scale() must be TRUE, FALSE or a number.")
        return float(self.advance().text)

    @property
    def token(self) -> _Token:
        """The next one to be read."""
        return self.tokens[self.at]

    def advance(self) -> _Token:
        """Read one token."""
        self.at += 1
        return self.tokens[self.at - 1]

    def take(self, *texts: str) -> str | None:
        """Read the next token if it is one of these."""
        return self.advance().text if self.token.text in texts else None

    def is_call(self) -> bool:
        """Whether a name and a bracket come next."""
        return self.token.kind == "name" and self.tokens[self.at + 1].text == "("

    @contextmanager
    def deeper(self) -> Iterator[None]:
        """Count one more level of nesting."""
        self.depth += 1
        limits.require("formula_depth", self.depth, "Nesting in the formula", "Use fewer brackets.")
        yield
        self.depth -= 1

    @contextmanager
    def brackets(self) -> Iterator[None]:
        """Read the brackets around what the block reads."""
        self.advance()
        with self.deeper():
            yield
        if not self.take(")"):
            raise self.unexpected("')'")

    def integer(self, value: Expression | None, what: str, least: int, most: int) -> int:
        """The value, if it is a whole number within these bounds."""
        if not (isinstance(value, float) and value.is_integer() and least <= value <= most):
            raise self.error(f"{what} must be a whole number from {least} to {most:,}.")
        return int(value)

    def unexpected(self, wanted: str) -> InputError:
        """What to raise when the next token does not fit."""
        found = "ends" if self.token.kind == "end" else f"has '{self.token.text}' at character {self.token.start + 1}"
        remedy = "Put arithmetic inside I(), and a name with spaces or signs inside `backticks`."
        return self.error(f"The formula {found}, where {wanted} should be.", remedy)

    def error(self, message: str, remedy: str | None = None) -> InputError:
        """An error that names the formula's field."""
        return InputError(message, remedy, field=self.field, code="formula-invalid")
