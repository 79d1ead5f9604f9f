"""Finds the coverage factor or probability that a sheet uses."""

from collections.abc import Mapping

from luxledger.budget.document import Coverage
from luxledger.engine.findings import Findings
from luxledger.files.sheets.formula import FormulaError, Function, parts_of
from luxledger.importing.audit import agrees
from luxledger.importing.cells import Amount, Reader


def stated_coverage(totals: Mapping[str, Amount], reader: Reader, findings: Findings) -> Coverage:
    calculator = reader.calculator
    for amount in filter(None, (totals.get("k"), totals.get("U"))):
        try:
            formula = calculator.formula(amount.address) if reader.is_formula(amount.address) else None
            for part in parts_of(formula):
                if isinstance(part, Function) and part.name in ("TINV", "T.INV.2T", "T.INV") and part.parts:
                    tail = float(calculator.evaluate(part.parts[0]) or 0)
                    return Coverage(
                        probability=round(abs(2 * tail - 1) if part.name == "T.INV" else 1 - tail, 10)
                    )
        except (FormulaError, ValueError):
            continue
    k, p = totals.get("k"), totals.get("p")
    # “95 %” beside a U that is twice u means k = 2.
    doubled = (
        {"u", "U"} <= totals.keys()
        and agrees(totals["U"], 2 * totals["u"].number, 0.003)
        and "dof" not in totals
    )
    if p and ((not k and not doubled) or (k and k.number % 1 and "dof" in totals)):
        return Coverage(probability=round(p.number / 100 if p.number > 1 else p.number, 10))
    if k:
        return Coverage(k=k.number if k.number % 1 else int(k.number))
    if (
        "U" in totals
        and "u" in totals
        and totals["u"].number > 0
        and 1 <= (ratio := totals["U"].number / totals["u"].number) < 15
    ):
        near = (
            abs(round(ratio) * totals["u"].number - totals["U"].number)
            <= 2 * (totals["U"].rounding + totals["u"].rounding) + 1e-9 * ratio * totals["u"].number
        )
        return Coverage(k=round(ratio) if near else round(ratio, 3))
    findings.at(
        "coverage", "note", "no-coverage", "The sheet gives no k and no probability, so 95.45 % is used."
    )
    return Coverage()
