"""Slips of unit that follow the rules, and that only the rows' values give away."""

from collections.abc import Iterator, Mapping
from functools import lru_cache

from luxledger.budget.document import Budget
from luxledger.engine.findings import Findings
from luxledger.engine.system import System
from luxledger.model.functions import FUNCTIONS
from luxledger.model.structure import structure_of
from luxledger.model.tree import Call, Chain, Fault, Node, Number, Power, Symbol, walk
from luxledger.model.units import CELSIUS

_SCALES = dict.fromkeys(CELSIUS, "°C") | {"°F": "°F", "degF": "°F", "K": "K"}
_NO_OFFSET = "Temperatures are converted as differences, never with an offset."


def check_unit_slips(budget: Budget, system: System, findings: Findings) -> None:
    units = {name: budget.quantities[row].unit.strip() for name, row in system.rows.items()}
    values = {name: system.estimates[name][0] for name in units}
    # Temperatures that look like readings on a scale, and not like differences.
    scales = {
        name: _SCALES[unit] for name, unit in units.items()
        if unit in _SCALES and abs(values[name]) >= (150 if unit == "K" else 10)
    }  # fmt: skip
    for name in system.programs:
        equation = structure_of(budget.model).equations[name]
        for node in _parts(budget.model, name):
            if scales and (message := next(_temperature_slips(node, scales), None)):
                findings.in_model(Fault("temperature-scale", f"{message} {_NO_OFFSET}", node.span, "warning"))
            if isinstance(node, Call) and node.name in FUNCTIONS and FUNCTIONS[node.name].takes == "angle":
                angle = node.arguments[0].name if isinstance(node.arguments[0], Symbol) else ""
                if units.get(angle) == "" and abs(values[angle]) >= 10 and values[angle] % 5 == 0:
                    message = (
                        f"{angle} has no unit, so it counts as {values[angle]:g} radians. If you mean "
                        "degrees, give it the unit °."
                    )
                    findings.in_model(Fault("angle-unit", message, node.span, "warning"))
        declared, used = (
            budget.output(name).unit.strip(),
            {scales[s] for s in equation.mentions if s in scales},
        )
        if (
            declared in _SCALES
            and len(used) == 1
            and _SCALES[declared] not in used
            and budget.units != "labels"
        ):
            message = (
                f"It is in {declared}, from {used.pop()}. {_NO_OFFSET} That is right only for a difference."
            )
            findings.at_result(
                name, "unit", "note" if declared == "K" else "warning", "temperature-scale", message
            )
        if (
            not declared
            and system.units[name] == "lm"
            and "lm" not in units.values()
            and name in budget.reported
        ):
            message = "Its unit is worked out as lm. If it is a luminous intensity, type cd as its unit."
            findings.at_result(name, "unit", "note", "derived-unit", message)


@lru_cache(maxsize=256)
def _parts(model: str, name: str) -> list[Node]:
    expression = structure_of(model).equations[name].expression
    return [node for node in walk(expression) if isinstance(node, Chain | Power | Call)] if expression else []


def _temperature_slips(node: Node, scales: Mapping[str, str]) -> Iterator[str]:
    def alone(parts: tuple[Node, ...]) -> dict[str, str]:
        return {
            scales[part.name]: part.name for part in parts if isinstance(part, Symbol) and part.name in scales
        }

    absolute: dict[str, str] = {}
    if isinstance(node, Chain) and len(met := alone(node.operands)) > 1:
        yield f"{' meets '.join(f'{name} in {scale}' for scale, name in met.items())}. Type both on one scale."
    if isinstance(node, Power) and not (isinstance(node.exponent, Number) and node.exponent.value < 4):
        absolute = alone(
            node.base.operands if isinstance(node.base, Chain) and not node.base.is_sum else (node.base,)
        )
    if isinstance(node, Call) and node.name == "exp":
        for product in (part for part in walk(node) if isinstance(part, Chain)):
            for divisor in (
                part for sign, part in zip(product.operators, product.operands, strict=True) if sign == "/"
            ):
                absolute |= alone(
                    divisor.operands if isinstance(divisor, Chain) and not divisor.is_sum else (divisor,)
                )
    for scale in absolute.keys() - {"K"}:
        yield f"This looks as if it needs an absolute temperature, but {absolute[scale]} is in {scale}. Type it in K."
