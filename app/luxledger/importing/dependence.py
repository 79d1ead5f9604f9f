"""Which of a workbook's formulas depend on which of the table's cells."""

from collections import defaultdict, deque
from collections.abc import Collection

import numpy as np

from luxledger._limits import RANGE_CELLS
from luxledger.budget.problems import BudgetError
from luxledger.budget.progress import checkpoint
from luxledger.files.sheets.book import Address
from luxledger.files.sheets.calculator import Calculator
from luxledger.files.sheets.formula import Area

_Node = Address | Area


def sources_among(table: Collection[Address], calculator: Calculator) -> dict[Address, frozenset[Address]]:
    """Return, for each formula that has any, the cells of the table that it uses, directly or not.

    It works forwards from the table, so that sheets of data beside the budget cost next to nothing.
    """
    users = _users(table, calculator)
    sources: dict[_Node, frozenset[Address]] = defaultdict(frozenset)
    waiting = deque[_Node](table)
    queued = set(waiting)
    while waiting:
        checkpoint()
        queued.remove(node := waiting.popleft())
        passed = sources[node] | {node} if isinstance(node, Address) and node in table else sources[node]
        for user in users[node]:
            if not passed <= sources[user]:
                sources[user] = sources[user] | passed if sources[user] else passed
                if user not in queued:
                    queued.add(user)
                    waiting.append(user)
    return {node: found for node, found in sources.items() if isinstance(node, Address)}


def _users(table: Collection[Address], calculator: Calculator) -> dict[_Node, list[_Node]]:
    """Return the formulas that name a cell or a range, and for a cell that the table reaches, its ranges."""
    book = calculator.book
    users: dict[_Node, list[_Node]] = defaultdict(list)
    for sheet in book.sheets.values():
        for address in (Address(sheet.name, *at) for at, cell in sheet.cells.items() if cell.formula):
            checkpoint()
            for area in calculator.areas(address):
                users[area.single or area].append(address)
    ranges = [node for node in users if isinstance(node, Area)]
    numbers = {name: number for number, name in enumerate(book.sheets)}
    boxes = np.array([(numbers[area.sheet], *area.box) for area in ranges]).reshape(-1, 5)
    sheets, top, left, bottom, right = boxes.T.copy()
    reached, waiting, room = set(table), list(table), RANGE_CELLS.most
    unseen = np.ones(len(ranges), bool)
    within = {}
    while waiting:
        checkpoint()
        name, row, column = cell = waiting.pop()
        inside = (
            (sheets == numbers[name]) & (top <= row) & (row <= bottom) & (left <= column) & (column <= right)
        )
        within[cell] = np.flatnonzero(inside)
        if (room := room - len(within[cell])) < 0:
            raise BudgetError("limit", book.name, RANGE_CELLS.refusal)
        nodes: list[_Node] = [cell, *(ranges[n] for n in np.flatnonzero(inside & unseen))]
        for node in nodes:
            new = {user for user in users[node] if isinstance(user, Address)} - reached
            reached |= new
            waiting += new
        unseen &= ~inside
    for cell, places in within.items():
        users[cell] += [ranges[n] for n in places]
    return users
