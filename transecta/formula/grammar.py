"""The parser of formulas. It builds plain data from a closed set of operators and functions; nothing is executed.

formula  = ["~"] sum
sum      = cross {("+" | "-") cross}
cross    = joint {"*" joint}
joint    = power {":" power}
power    = atom [("^" | "**") integer]
atom     = "1" | name | transform "(" arithmetic ")" | (basis | smooth) "(" arguments ")" | "(" sum ")"
"""

import math

from transecta import limits
from transecta.errors import InputError
from transecta.formula.arithmetic import BASES, SMOOTH_FUNCTIONS, ArithmeticParser
from transecta.formula.smooth_settings import smooth_part
from transecta.formula.terms import Expression, Formula, Part, PartKind

MAX_LENGTH = 2000
MAX_DEGREE = 10

Terms = list[tuple[Part, ...]]


def parse_formula(text: str, *, field: str = "formula", smooths: bool = False) -> Formula:
    """Read a formula such as `habitat * log(depth) + spline(x, y, 10)`; `1` is the intercept alone.

    `smooths` allows `s()`, `te()` and `ti()`, for a model that can choose their smoothness.

    >>> parse_formula("dist.m + I(`water depth`**2)").variables
    ('dist.m', 'water depth')
    """
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"The formula is longer than {MAX_LENGTH} characters.", "Shorten it.", field=field, code="formula-invalid"
        )
    terms = sorted((term for term in _Parser(text, field).formula() if term), key=len)
    formula = Formula(text.strip(), tuple(terms), field)
    if formula.smooths and not smooths:
        message = f"A penalised smooth such as '{formula.smooths[0].label}' can be used only in a density surface."
        raise InputError(message, "Use spline(depth, 4) or spline(x, y, 10).", field=field, code="formula-invalid")
    if crossed := [part for term in terms for part in term if part.smooth and len(term) > 1]:
        remedy = "Write s(depth, by=season) for a curve in each season, or te(depth, slope) for two numbers together."
        raise InputError(
            f"'{crossed[0].label}' cannot be part of an interaction.", remedy, field=field, code="formula-invalid"
        )
    require_columns(1 + sum(math.prod(map(_least_columns, term)) for term in terms))
    return formula


def require_columns(count: int) -> None:
    """Refuse a design that is too wide."""
    remedy = "Use fewer terms, smaller splines or factors with fewer levels."
    limits.require("formula_columns", min(count, 10**15), "Columns of the formula", remedy)


def _least_columns(part: Part) -> int:
    return math.comb(part.size + len(part.arguments), part.size) - 1 if part.kind == "poly" else part.size


class _Parser(ArithmeticParser):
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
        if self.is_call() and self.token.text in SMOOTH_FUNCTIONS:
            return [(self.smooth(),)]
        if self.is_call() and self.token.text in BASES:
            kind, arguments, size = self.basis()
        else:
            kind, arguments, size = "plain", (self.operand(),), 1
        named = kind == "plain" and isinstance(arguments[0], str)
        label = str(arguments[0]) if named else self.since(start)
        part = Part(kind, arguments, size, label)
        if not part.variables:
            raise self.error(f"'{label}' has no variable in it.")
        return [(part,)]

    def basis(self) -> tuple[PartKind, tuple[Expression, ...], int]:
        name = self.advance().text
        kind = BASES[name]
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

    def smooth(self) -> Part:
        start, function = self.token.start, self.advance().text
        arguments: list[tuple[Expression, str]] = []
        settings: dict[str, tuple[tuple[Expression, ...], str]] = {}
        with self.brackets():
            while not (arguments or settings) or self.take(","):
                name = self.advance().text if self.tokens[self.at + 1].text == "=" else None
                if name in settings:
                    raise self.error(f"{function}() has the setting '{name}' twice.")
                if name:
                    self.advance()
                begin, values = self.token.start, self.values() if name else (self.comparison(),)
                text = values[0] if isinstance(values[0], str) else self.since(begin)
                if name:
                    settings[name] = values, text
                else:
                    arguments.append((values[0], text))
        return smooth_part(function, arguments, settings, self.since(start), self.field)

    def values(self) -> tuple[Expression, ...]:
        """One value, or several as R's `c(5, 8)`."""
        if not (self.is_call() and self.take("c")):
            return (self.comparison(),)
        with self.brackets():
            values = [self.comparison()]
            while self.take(","):
                values.append(self.comparison())
        return tuple(values)

    def since(self, start: int) -> str:
        return " ".join(self.text[start : self.token.start].split())

    def no_intercept(self) -> InputError:
        return self.error("The intercept cannot be left out.", "Remove the '0' or '- 1'.")


def _products(left: Terms, right: Terms) -> Terms:
    return _distinct([tuple(dict.fromkeys(a + b)) for a in left for b in right])


def _distinct(terms: Terms) -> Terms:
    found: dict[frozenset[Part], tuple[Part, ...]] = {}
    for term in terms:
        if found.setdefault(frozenset(term), term) is term:
            require_columns(len(found))
    return list(found.values())
