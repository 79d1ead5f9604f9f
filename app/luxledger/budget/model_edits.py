"""Keeps the rows and the results in step with the equations while they are typed."""

from dataclasses import replace

from luxledger.budget.document import Budget, Output, Quantity
from luxledger.model.functions import BUILT_IN
from luxledger.model.parser import parse_model
from luxledger.model.structure import structure_of


def change_model(budget: Budget, text: str) -> Budget:
    """Set the model text. A new symbol gets a row, which goes again with it unless it was filled in."""
    equations = parse_model(text)
    defined = structure_of(text).equations.keys()
    wanted = {name for equation in equations for name in equation.mentions} - defined
    earlier = {name for equation in parse_model(budget.model) for name in equation.mentions}
    rows = [row for row in budget.quantities if not (row.is_blank and row.symbol in earlier - wanted)]
    changed = replace(budget, model=text, quantities=tuple(rows))
    if equations and not any(equation.fault for equation in equations):
        changed = replace(changed, outputs=_outputs(budget, text))
    return with_missing_rows(changed)


def with_missing_rows(budget: Budget) -> Budget:
    known = {*budget.symbols, *structure_of(budget.model).equations, *BUILT_IN}
    names = (name for equation in parse_model(budget.model) if equation.symbol for name in equation.mentions)
    new = [Quantity(symbol=name) for name in dict.fromkeys(names) if name not in known]
    return replace(budget, quantities=(*budget.quantities, *new))


def _outputs(budget: Budget, text: str) -> tuple[Output, ...]:
    """Let a result's name and unit follow a retyped left side, and drop those of a deleted equation."""
    structure = structure_of(text)
    known = {output.symbol for output in budget.outputs}
    free = [name for name in structure.equations if name not in known]
    new = [name for name in free if name not in structure_of(budget.model).equations]
    outputs = []
    for output in budget.outputs:
        if output.symbol not in structure.equations:
            pool = new if output.intermediate else free
            heirs = [name for name in pool if (name in structure.final) != output.intermediate]
            if not heirs:
                continue
            output = replace(output, symbol=heirs[-1])
            free, new = ([name for name in names if name != output.symbol] for names in (free, new))
        outputs.append(output if budget.has_model else replace(output, value=None, example={}))
    # The file's default is the last equation, but a sub-model typed below the main one is not the result.
    final = [name for name in structure.final if name in free]
    if all(output.intermediate for output in outputs) and final and final[-1] != parse_model(text)[-1].symbol:
        outputs.append(Output(symbol=final[-1]))
    return tuple(outputs)
