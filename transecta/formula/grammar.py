"""The parser of formulas. It builds plain data from a closed set of operators and functions; nothing is executed.

formula  = ["~"] sum
sum      = cross {("+" | "-") cross}
cross    = joint {"*" joint}
joint    = power {":" power}
power    = atom [("^" | "**") integer]
atom     = "1" | name | transform "(" arithmetic ")" | basis "(" arguments ")" | "(" sum ")"
"""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from transecta import limits
from transecta.errors import InputError
from transecta.formula.terms import (
    CENTRED,
    COMPARISONS,
    SCALED,
    TRANSFORMS,
    Expression,
    Formula,
    Operation,
    Part,
    PartKind,
)

MAX_LENGTH = 2000
MAX_DEGREE = 10
_MAX_OPERATIONS = 200
_BASES: dict[str, PartKind] = {
    "factor": "factor",
    "C": "factor",
    "poly": "poly",
    "spline": "spline",
    "ns": "spline",
    "bs": "bs",
}
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<name>[^\W\d][\w.]*)
      | (?P<quoted>`[^`]+`|"[^"]+"|'[^']+')
      | (?P<sign>\*\*|<=|>=|[-+*/^:(),=<>~])
      | (?P<other>\S)""",
    re.VERBOSE,
)

Terms = list[tuple[Part, ...]]


def parse_formula(text: str, *, field: str = "formula") -> Formula:
    """Read a formula such as `habitat * log(depth) + spline(x, y, 10)`; `1` is the intercept alone.

    >>> parse_formula("dist.m + I(`water depth`**2)").variables
    ('dist.m', 'water depth')
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"The formula is longer than {MAX_LENGTH} characters.", "Shorten it.", field=field)
    terms = sorted((term for term in _Parser(text, field).formula() if term), key=len)
    formula = Formula(text.strip(), tuple(terms), field)
    require_columns(1 + sum(math.prod(map(_least_columns, term)) for term in terms))
    return formula


def require_columns(count: int) -> None:
    """Refuse a design that is too wide."""
    remedy = "Use fewer terms, smaller splines or factors with fewer levels."
    limits.require("formula_columns", min(count, 10**15), "Columns of the formula", remedy)


def _least_columns(part: Part) -> int:
    return math.comb(part.size + len(part.arguments), part.size) - 1 if part.kind == "poly" else part.size


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    start: int


class _Parser:
    def __init__(self, text: str, field: str) -> None:
        self.text, self.field = text, field
        self.tokens = [_Token(str(found.lastgroup), found[0], found.start()) for found in _TOKEN.finditer(text)]
        self.tokens += [_Token("end", "", len(text))] * 2
        self.at = self.depth = self.operations = 0

    def formula(self) -> Terms:
        self.take("~")
        if any(token.text == "~" for token in self.tokens[self.at :]):
            raise self.error("A formula here has no left-hand side.", "Give only the terms after the '~'.")
        terms = self.sum()
        if self.token.kind != "end":
            raise self.unexpected("'+', '*' or ':'")
        return terms

    def sum(self) -> Terms:
        terms = self.cross() if self.token.text != "-" else []
        while sign := self.take("+", "-"):
            more = self.cross()
            if sign == "-" and () in more:
                raise self.no_intercept()
            removed = {frozenset(term) for term in more}
            terms = _distinct(terms + more) if sign == "+" else [t for t in terms if frozenset(t) not in removed]
        return terms

    def cross(self) -> Terms:
        terms = self.joint()
        while self.take("*"):
            more = self.joint()
            terms = _distinct(terms + more + _products(terms, more))
        return terms

    def joint(self) -> Terms:
        terms = self.power()
        while self.take(":"):
            terms = _products(terms, self.power())
        return terms

    def power(self) -> Terms:
        terms = base = self.atom()
        if self.take("^", "**"):
            if len(base) == 1:  # R reads depth^2 as depth, which nobody means.
                raise self.error("A power of one term must be inside I().", "Write, say, I(depth**2).")
            for _ in range(self.integer(self.operand(), "An order of interaction", 1, MAX_DEGREE) - 1):
                terms = _distinct(terms + _products(terms, base))
        return terms

    def atom(self) -> Terms:
        if self.token.text == "(":
            with self.brackets():
                return self.sum()
        if self.token.text == "0":
            raise self.no_intercept()
        if self.take("1"):
            return [()]
        if self.token.kind not in ("name", "quoted"):
            raise self.unexpected("a variable")
        start = self.token.start
        if self.is_call() and self.token.text in _BASES:
            kind, arguments, size = self.basis()
        else:
            kind, arguments, size = "plain", (self.operand(),), 1
        named = kind == "plain" and isinstance(arguments[0], str)
        label = str(arguments[0]) if named else " ".join(self.text[start : self.token.start].split())
        part = Part(kind, arguments, size, label)
        if not part.variables:
            raise self.error(f"'{label}' has no variable in it.")
        return [(part,)]

    def basis(self) -> tuple[PartKind, tuple[Expression, ...], int]:
        name = self.advance().text
        kind = _BASES[name]
        with self.brackets():
            arguments = [self.comparison()]
            while self.take(","):
                if self.tokens[self.at + 1].text == "=" and not (self.take("df", "degree") and self.take("=")):
                    raise self.error(f"{name}() has no setting '{self.token.text}'.", "Use `df` or `degree`.")
                setting, sign = (token.text for token in self.tokens[self.at - 2 : self.at])
                if (setting, sign) == ("df" if kind == "poly" else "degree", "="):
                    raise self.error("Polynomials take `degree`, and splines, which are cubic, take `df`.")
                arguments.append(self.comparison())
        given = arguments.pop() if kind != "factor" and isinstance(arguments[-1], float) else None
        most = {"poly": 3, "spline": 2}.get(kind, 1)
        if not 1 <= len(arguments) <= most or any(isinstance(argument, float) for argument in arguments):
            takes = "one variable" if most == 1 else f"one to {most} variables"
            raise self.error(f"{name}() takes {takes}{'' if kind == 'factor' else ' and then its size'}.")
        if kind == "factor":
            return kind, tuple(arguments), 1
        if kind == "poly":
            return kind, tuple(arguments), self.integer(given, "The degree of poly()", 1, MAX_DEGREE)
        least, usual = (3, 10) if len(arguments) == 2 else (3 if kind == "bs" else 1, 4)
        size = self.integer(float(usual) if given is None else given, f"The df of {name}()", least, 10**6)
        return kind, tuple(arguments), size

    def comparison(self) -> Expression:
        return self.chain(tuple(COMPARISONS), lambda: self.chain(("+", "-"), self.product))

    def product(self) -> Expression:
        return self.chain(("*", "/"), self.signed)

    def chain(self, signs: tuple[str, ...], rule: Callable[[], Expression]) -> Expression:
        value = rule()
        while sign := self.take(*signs):
            self.operations += 1
            if self.operations > _MAX_OPERATIONS:
                raise self.error(f"The formula has more than {_MAX_OPERATIONS} arithmetic operations.")
            value = Operation(sign, (value, rule()))
        return value

    def signed(self) -> Expression:
        if self.take("-"):
            with self.deeper():
                return Operation("negative", (self.signed(),))
        value = self.operand()
        if self.take("^", "**"):
            with self.deeper():
                return Operation("^", (value, self.signed()))
        return value

    def operand(self) -> Expression:
        if self.token.text == "(":
            with self.brackets():
                return self.comparison()
        if self.is_call():
            name = self.advance().text
            if name in ("s", "te", "ti"):
                raise self.error(f"There is no penalised smooth {name}().", "Use spline(depth, 4) or spline(x, y, 10).")
            if name == "scale":
                return self.scale()
            if name not in TRANSFORMS:
                known = f"The transforms are {', '.join(TRANSFORMS)}, scale; a term may also be {', '.join(_BASES)}."
                raise self.error(f"'{name}' is not a function that can be used here.", known)
            with self.brackets():
                return Operation(name, (self.comparison(),))
        if self.token.kind not in ("number", "name", "quoted"):
            raise self.unexpected("a variable or a number")
        token = self.advance()
        if token.kind == "number":
            return float(token.text)
        return token.text[1:-1] if token.kind == "quoted" else token.text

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
        if self.token.kind != "number":
            raise self.error("A setting of scale() must be TRUE, FALSE or a number.")
        return float(self.advance().text)

    @property
    def token(self) -> _Token:
        return self.tokens[self.at]

    def advance(self) -> _Token:
        self.at += 1
        return self.tokens[self.at - 1]

    def take(self, *texts: str) -> str | None:
        return self.advance().text if self.token.text in texts else None

    def is_call(self) -> bool:
        return self.token.kind == "name" and self.tokens[self.at + 1].text == "("

    @contextmanager
    def deeper(self) -> Iterator[None]:
        self.depth += 1
        limits.require("formula_depth", self.depth, "Nesting in the formula", "Use fewer brackets.")
        yield
        self.depth -= 1

    @contextmanager
    def brackets(self) -> Iterator[None]:
        self.advance()
        with self.deeper():
            yield
        if not self.take(")"):
            raise self.unexpected("')'")

    def integer(self, value: Expression | None, what: str, least: int, most: int) -> int:
        if not (isinstance(value, float) and value.is_integer() and least <= value <= most):
            raise self.error(f"{what} must be a whole number from {least} to {most:,}.")
        return int(value)

    def no_intercept(self) -> InputError:
        return self.error("The intercept cannot be left out.", "Remove the '0' or '- 1'.")

    def unexpected(self, wanted: str) -> InputError:
        found = "ends" if self.token.kind == "end" else f"has '{self.token.text}' at character {self.token.start + 1}"
        remedy = "Put arithmetic inside I(), and a name with spaces or signs inside `backticks`."
        return self.error(f"The formula {found}, where {wanted} should be.", remedy)

    def error(self, message: str, remedy: str | None = None) -> InputError:
        return InputError(message, remedy, field=self.field)


def _products(left: Terms, right: Terms) -> Terms:
    return _distinct([tuple(dict.fromkeys(a + b)) for a in left for b in right])


def _distinct(terms: Terms) -> Terms:
    found: dict[frozenset[Part], tuple[Part, ...]] = {}
    for term in terms:
        if found.setdefault(frozenset(term), term) is term:
            require_columns(len(found))
    return list(found.values())
