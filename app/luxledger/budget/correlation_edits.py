"""Changes to the correlations. Each returns a new budget."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from luxledger.budget.document import Budget, Correlation, Entry
from luxledger.budget.edits import Refused, restate
from luxledger.budget.sets import connected

FROM_READINGS = "This coefficient comes from readings that were taken together. Change the readings instead."


def set_coefficient(budget: Budget, pair: Sequence[str], r: Entry) -> Budget:
    """Type the coefficient of one pair. None removes it."""
    if not all(pair):
        raise Refused("Give both rows a symbol first.")
    if is_measured(budget, pair):
        raise Refused(FROM_READINGS)
    entries: list[Correlation] = []
    for entry in budget.correlations:
        # One coefficient for several rows is split into pairs, so that one of them can differ.
        split = len(entry.between) > 2 and _holds(entry, pair)
        entries += (
            [replace(entry, between=two) for two in combinations(entry.between, 2)] if split else [entry]
        )
    places = [place for place, entry in enumerate(entries) if _holds(entry, pair)]
    old = entries[places[0]] if places else Correlation(between=tuple(pair))
    entries = [entry for entry in entries if not _holds(entry, pair)]
    if r is not None:
        entries.insert(places[0] if places else len(entries), old.changed(r=r))
    return replace(budget, correlations=tuple(entries))


def set_coefficients(budget: Budget, changes: Mapping[tuple[str, str], float]) -> Budget:
    for pair, r in changes.items():
        budget = set_coefficient(budget, pair, r or None)
    return budget


def remove_correlation(budget: Budget, pair: Sequence[str]) -> Budget:
    """Remove a pair's correlation. Readings that were taken together all become independent."""
    if not is_measured(budget, pair):
        return set_coefficient(budget, pair, None)
    members = _taken_with(budget, pair[0])
    kept = (
        entry for entry in budget.correlations if not (entry.from_readings and members >= set(entry.between))
    )
    return replace(budget, correlations=tuple(kept))


def set_joint_readings(budget: Budget, columns: Mapping[int, tuple[float | str, ...]]) -> Budget:
    """Give rows readings that were taken together, in place of any correlations among them."""
    names = tuple(budget.quantities[row].symbol for row in columns)
    entries = []
    for entry in budget.correlations:
        # New readings were not taken together with the old ones of other rows.
        rest = tuple(name for name in entry.between if name not in names)
        if len(rest) > 1 or not entry.from_readings:
            entries.append(replace(entry, between=rest) if entry.from_readings else entry)
    budget = replace(budget, correlations=tuple(entries))
    for pair in combinations(names, 2):
        budget = set_coefficient(budget, pair, None)
    for row, readings in columns.items():
        old = budget.quantities[row]
        budget = restate(budget, row, readings=readings, spread=old.spread, enlarge=old.enlarge)
    return replace(
        budget, correlations=(*budget.correlations, Correlation(between=names, from_readings=True))
    )


def is_measured(budget: Budget, pair: Sequence[str]) -> bool:
    return pair[1] in _taken_with(budget, pair[0])


def stated_correlation(budget: Budget, pair: Sequence[str]) -> Correlation:
    found = (entry for entry in budget.correlations if _holds(entry, pair))
    return next(found, None) or Correlation(between=tuple(pair), from_readings=is_measured(budget, pair))


def _holds(entry: Correlation, pair: Sequence[str]) -> bool:
    return pair[0] in entry.between and pair[1] in entry.between


def _taken_with(budget: Budget, symbol: str) -> set[str]:
    sets = connected([[symbol], *(entry.between for entry in budget.correlations if entry.from_readings)])
    return set(next(members for members in sets if symbol in members))
