"""Checks an equation's names and units, and returns its tree with every conversion as a plain factor."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from fractions import Fraction

from luxledger.model.functions import CONSTANTS, FUNCTIONS, function_for
from luxledger.model.program import Program
from luxledger.model.spectral_names import DEFINED, EFFICACIES, KELVIN, NANOMETRE, SIGNATURES, signature_for
from luxledger.model.tree import (
    Apply,
    Call,
    Chain,
    Fault,
    ModelError,
    Negate,
    Node,
    Number,
    Power,
    Span,
    Symbol,
    symbols,
    walk,
)
from luxledger.model.unit_names import coherent_name
from luxledger.model.units import CELSIUS, DEGREE, ONE, RADIAN, Unit, parse_unit

_LABELS = 'Correct the units, or untick Convert units (units = "labels"), so that numbers count as typed.'


@dataclass(frozen=True)
class Term:
    node: Node
    unit: Unit = ONE
    label: str = ""
    """The unit as the user wrote it, where the term still has that unit."""
    bare: bool = False
    """Made of literal numbers alone, and so free to take the unit of what it is added to."""
    surprising: bool = False
    """The unit is not the one that its rows were typed in."""


class Resolver:
    """Resolves the equations of one model, each after those that it uses."""

    def __init__(self, text: str, units: Mapping[str, str], exact: Mapping[str, float], convert: bool):
        self._text = text
        self._convert = convert
        self.exact = dict(exact)
        self._celsius = {name for name, label in units.items() if label.strip() in CELSIUS}
        self.remarks: list[Fault] = []
        self.terms = {name: self._declared(name, label) for name, label in units.items()}

    def _declared(self, name: str, label: str) -> Term:
        return Term(Symbol((0, 0), name), parse_unit(label) if self._convert else ONE, label)

    def equation(self, name: str, expression: Node) -> Node:
        """Return the expression in the unit declared for `name`, or else in the coherent SI unit."""
        if isinstance(expression, Call) and expression.name == "solve":
            return self._solve(name, expression)
        term = self._term(expression)
        declared = self.terms[name]
        if not self._convert:
            return term.node
        if not declared.label.strip():
            unit = term.unit.coherent
            moved = term.surprising or not math.isclose(term.unit.scale, 1)
            declared = Term(declared.node, unit, coherent_name(unit.powers), term.bare, moved)
            self.terms[name] = declared
            if unit == KELVIN and self._is_celsius(expression):
                self._celsius.add(name)
        elif (term.bare and declared.unit.dimension) or (
            declared.label in ("dB", "dBm") and term.unit == ONE
        ):
            term = replace(term, unit=declared.unit)
        elif term.unit.dimension != declared.unit.dimension:
            message = f"The right side is {_in(term)}, but {name} is declared in {declared.label}. {_LABELS}"
            raise ModelError("unit-mismatch", message, expression.span)
        factor = term.unit.scale / declared.unit.scale
        if factor > 1.5 and not term.bare and _multiplies_by(term.node, factor):
            self._converted_twice(expression.span)
        node = _scaled(term, declared.unit)
        if term.bare:
            self.exact[name] = float(Program(node).run(self.exact))
        return node

    def _solve(self, name: str, call: Call) -> Node:
        """The unknown has the unit declared for it, or else that of the start value."""
        if (
            len(call.arguments) != 2
            or name not in symbols(call.arguments[0])
            or name in symbols(call.arguments[1])
        ):
            message = (
                f"Write {name} = solve(an expression in {name} that is zero at the answer, a start value)."
            )
            raise ModelError("syntax", message, call.span)
        start = self._term(call.arguments[1])
        if self._convert and not self.terms[name].label.strip() and not start.bare:
            self.terms[name] = Term(call, start.unit.coherent, coherent_name(start.unit.powers))
        elif self._convert and not self.terms[name].label.strip() and _is_a_radiators(name, call):
            self.terms[name] = Term(call, KELVIN, "K")
        first = self._measured_in(start, self.terms[name].unit, self.terms[name].label, "The start value")
        return replace(call, arguments=(self._term(call.arguments[0]).node, first))

    def _term(self, node: Node) -> Term:
        match node:
            case Number():
                return Term(node, bare=True)
            case Symbol():
                return self._symbol(node)
            case Negate():
                inner = self._term(node.operand)
                return replace(inner, node=Negate(node.span, inner.node))
            case Chain() if node.is_sum:
                nodes, like = self._alike([self._term(part) for part in node.operands], "added to")
                return replace(like, node=replace(node, operands=nodes))
            case Chain():
                return self._product(node)
            case Power():
                return self._power(node)
            case Call():
                return self._spectral_call(node) if node.name in SIGNATURES else self._call(node)
            case Apply():
                raise AssertionError("Operations come only after units are resolved.")

    def _symbol(self, node: Symbol) -> Term:
        name = node.name
        if name in self.terms:
            return replace(self.terms[name], node=node)
        if name in CONSTANTS:
            return Term(Number(node.span, CONSTANTS[name]), bare=True)
        if name in DEFINED:
            return replace(self._declared(name, DEFINED[name]), node=node)
        if name in EFFICACIES:
            return replace(self._declared(name, "lm/W"), node=Number(node.span, EFFICACIES[name]))
        if name in FUNCTIONS:
            message = f"{name} is a function: write {name}(…), or add a row with this symbol."
        else:
            near = [known for known in self.terms if known.casefold() == name.casefold()]
            near = near or get_close_matches(name, [*self.terms, *DEFINED], 1, 0.75)
            other = f", or did you mean {near[0]}?" if near else "."
            message = f"{name} has no row and no equation. Add a row for it{other}"
        raise ModelError("unknown-symbol", message, node.span)

    def _product(self, node: Chain) -> Term:
        terms = [self._term(part) for part in node.operands]
        unit = ONE
        for sign, term in zip(node.operators, terms, strict=True):
            unit = unit * term.unit if sign == "*" else unit / term.unit
        resolved = replace(node, operands=tuple(term.node for term in terms))
        measured = [(sign, term) for sign, term in zip(node.operators, terms, strict=True) if not term.bare]
        scales = {term.unit.scale for sign, term in measured if sign == "*"} - {1.0}
        by_hand = scales | ({1 / 180} if DEGREE.scale in scales else set())
        if not math.isclose(unit.scale, 1) and any(_multiplies_by(resolved, scale) for scale in by_hand):
            self._converted_twice(node.span)
        label = measured[0][1].label if len(measured) == 1 and measured[0][0] == "*" else ""
        return Term(resolved, unit, label, not measured, any(term.surprising for term in terms))

    def _power(self, node: Power) -> Term:
        base, exponent = self._term(node.base), self._term(node.exponent)
        raised = self._pure(exponent, "An exponent")
        bare = base.bare and exponent.bare
        if not base.unit.dimension:
            return Term(Power(node.span, _scaled(base, ONE), raised), bare=bare)
        power = float(Program(raised).run(self.exact)) if symbols(raised) <= self.exact.keys() else math.nan
        if not abs(power) < 1000:
            message = (
                f"{self._quote(base)} is {_in(base)}, so its exponent must be a small exact number. Divide "
                f"it by a reference value first, as in (U/U_0)^m, or make the units labels only."
            )
            raise ModelError("unit-mismatch", message, node.span)
        fraction = Fraction(power).limit_denominator(10**6)
        return Term(Power(node.span, base.node, raised), base.unit**fraction, surprising=base.surprising)

    def _call(self, node: Call) -> Term:
        if node.name in self.terms and self._text[node.span[0]] != "√":
            message = (
                f"{node.name} is one of your symbols, not a function. To multiply, write {node.name}*(…)."
            )
            raise ModelError("syntax", message, node.span)
        if node.name == "solve":
            raise ModelError(
                "syntax", "solve needs an equation of its own, as in T = solve(…, 3000).", node.span
            )
        function = function_for(node)
        terms = [self._term(part) for part in node.arguments]
        if function.takes == "alike":
            nodes, like = self._alike(terms, "compared with")
        else:
            nodes, like = (self._pure(terms[0], f"The argument of {node.name}"),), terms[0]
        if function.takes == "angle" and isinstance(like.node, Symbol) and not self._convert:
            self._angle_as_typed(like, node)
        call = replace(node, arguments=nodes)
        if function.gives == "same":
            return replace(like, node=call)
        units = {"number": ONE, "angle": RADIAN, "root": like.unit ** Fraction(1, 2)}
        return Term(call, units[function.gives], bare=like.bare and function.gives != "angle")

    def _spectral_call(self, node: Call) -> Term:
        signature, terms, arguments = signature_for(node), [self._term(part) for part in node.arguments], []
        for kind, term, written in zip(signature.takes, terms, node.arguments, strict=False):
            if kind == "K" and self._is_celsius(written):
                message = f"{node.name} needs an absolute temperature, but {self._quote(term)} is in °C. Type it in K."
                raise ModelError("unit-mismatch", message, written.span)
            unit, label = {"n": (NANOMETRE, "nm"), "K": (KELVIN, "K")}.get(kind, (ONE, ""))
            role = f"This argument of {node.name}"
            arguments.append(term.node if kind == "S" else self._measured_in(term, unit, label, role))
        unit = signature.gives([term.unit for term in terms]) if self._convert else ONE
        return Term(replace(node, arguments=tuple(arguments)), unit, terms[0].label * (unit == terms[0].unit))

    def _measured_in(self, term: Term, unit: Unit, label: str, role: str) -> Node:
        """A number without a unit counts as being in the one that is wanted."""
        if term.unit == ONE:
            return term.node
        if term.unit.dimension != unit.dimension:
            wanted = f"be in {label}" if label else "be a pure number"
            message = f"{role} must {wanted}, but {self._quote(term)} is {_in(term)}. {_LABELS}"
            raise ModelError("unit-mismatch", message, term.node.span)
        return _scaled(term, unit)

    def _is_celsius(self, node: Node) -> bool:
        """All its temperatures are in °C, and no 273.15 has been added."""
        used = symbols(node) & self.terms.keys()
        kelvin = any(self.terms[name].label.strip() == "K" for name in used - self._celsius)
        return bool(used & self._celsius) and not kelvin and not makes_absolute(node)

    def _angle_as_typed(self, angle: Term, call: Call) -> None:
        if angle.label.lower().startswith(("°", "deg")):
            message = (
                f"Units are labels only, so {call.name} takes {self._quote(angle)} as radians, as Excel "
                f"does, although its row says {angle.label}. Multiply it by pi/180."
            )
            self.remarks.append(Fault("angle-unit", message, call.span, "warning"))

    def _pure(self, term: Term, role: str) -> Node:
        if term.unit.dimension:
            message = f"{role} must be a pure number, but {self._quote(term)} is {_in(term)}. {_LABELS}"
            raise ModelError("unit-mismatch", message, term.node.span)
        return _scaled(term, ONE)

    def _alike(self, terms: Sequence[Term], verb: str) -> tuple[tuple[Node, ...], Term]:
        """Bring terms to one unit. Returns them, and a term that has that unit."""
        measured = [term for term in terms if not term.bare]
        first = measured[0] if measured else terms[0]
        for term in measured[1:]:
            if term.unit.powers != first.unit.powers:
                self._unlike(first, term, verb)
        mixed = any(
            term.surprising or not math.isclose(term.unit.scale, first.unit.scale) for term in measured
        )
        like = replace(first, surprising=mixed)
        numbers = [term for term in terms if term.bare and getattr(term.node, "value", None) != 0]
        if numbers and measured:
            like = self._meet_number(like, measured, numbers[0])
        return tuple(term.node if term.bare else _scaled(term, like.unit) for term in terms), like

    def _unlike(self, first: Term, term: Term, verb: str) -> None:
        this, that = (f"{self._quote(one)}, {_in(one)}" for one in (term, first))
        if term.unit.dimension != first.unit.dimension:
            message = f"{this}, cannot be {verb} {that}. {_LABELS}"
            raise ModelError("unit-mismatch", message, term.node.span)
        if first.unit.dimension and "sr" in dict((first.unit / term.unit).powers):
            message = f"{this}, is {verb} {that}. They differ by a solid angle: check that none is missing."
            self.remarks.append(Fault("unit-mismatch", message, term.node.span, "warning"))

    def _meet_number(self, like: Term, measured: Sequence[Term], number: Term) -> Term:
        """Choose the unit of a sum that holds a bare number, and speak up where it is in doubt."""
        doubt = like.surprising
        if like.unit.powers == RADIAN.powers and not math.isclose(like.unit.scale, 1):
            # In `theta - 30` the number is an angle like theta; in `1 + k*theta` or `pi - theta` it is not.
            has_pi = any(isinstance(part, Number) and part.value == math.pi for part in walk(number.node))
            plain = all(term.label for term in measured)
            doubt = not has_pi and (doubt or not plain)
            if has_pi or not plain:
                like = Term(like.node, RADIAN, "rad")
        elif not like.unit.dimension:
            # `1 + x` with x in % is plain; `100 - x` or `x - 50` was probably meant in per cent.
            if any(term.label in ("%", "ppm") for term in measured) and getattr(number.node, "value", 1) != 1:
                message = (
                    f"2 % counts as 0.02 here, and the bare number {self._quote(number)} as itself, not "
                    "in per cent. Write it as a fraction, or give it a row with its unit."
                )
                self.remarks.append(Fault("bare-number", message, number.node.span, "warning"))
            return Term(like.node, like.unit.coherent)
        if doubt:
            message = (
                f"This sum is computed {_in(like)}, and so is the bare number {self._quote(number)}. "
                "If you meant another unit, give the number a row with its unit."
            )
            self.remarks.append(Fault("bare-number", message, number.node.span, "warning"))
        return like

    def _converted_twice(self, span: Span) -> None:
        message = (
            "This looks like a unit conversion by hand, but units are converted for you, so it would count "
            "twice. Remove the factor, or make the units labels only."
        )
        self.remarks.append(Fault("converted-twice", message, span, "warning"))

    def _quote(self, term: Term) -> str:
        return excerpt(self._text, term.node.span)


def _is_a_radiators(name: str, node: Node) -> bool:
    temperatures = (
        part.arguments[0] for part in walk(node) if isinstance(part, Call) and part.name == "planck"
    )
    return any(isinstance(part, Symbol) and part.name == name for part in temperatures)


def makes_absolute(node: Node) -> bool:
    return any(
        part.name == "cct"
        if isinstance(part, Call)
        else isinstance(part, Number) and 273 <= part.value <= 273.2
        for part in walk(node)
    )


def excerpt(text: str, span: Span) -> str:
    part = text[span[0] : span[1]]
    return f"“{part if len(part) <= 60 else part[:57] + '…'}”"


def _in(term: Term) -> str:
    name = term.label or coherent_name(term.unit.powers)
    if not term.label and term.unit.dimension and not math.isclose(term.unit.scale, 1):
        name = f"{term.unit.scale:g} {name}"
    return f"in {name}" if name else "a pure number"


def _scaled(term: Term, unit: Unit) -> Node:
    factor = term.unit.scale / unit.scale if unit.scale else math.inf
    if math.isclose(factor, 1, rel_tol=1e-14):
        return term.node
    span = term.node.span
    # Powers of ten pick up rounding on the way here: 1e-6/1e-3 is not quite 0.001.
    tidy = float(f"{factor:.12g}")
    factor = tidy if math.isclose(tidy, factor, rel_tol=1e-14) else factor
    return Chain(span, ("*", "*"), (term.node, Number(span, factor)))


def _multiplies_by(node: Node, factor: float) -> bool:
    """Say whether a product has `factor` among its literal numbers, or its reciprocal as a divisor."""
    if isinstance(node, Number):
        return math.isclose(node.value, factor, rel_tol=1e-4)
    if not isinstance(node, Chain) or node.is_sum or not factor:
        return False
    parts = zip(node.operators, node.operands, strict=True)
    return any(_multiplies_by(part, factor if sign == "*" else 1 / factor) for sign, part in parts)
