"""A quick seeded run of the fuzz targets, and the kinds of fault that longer runs found."""

import random

import pytest

import fuzzing


@pytest.mark.parametrize("target", fuzzing.SEEDS, ids=lambda target: target.__name__)
def test_mutants(target):
    source = random.Random(7)
    for _ in range(60 if target in (fuzzing.table, fuzzing.formula) else 300):
        text = fuzzing.mutant(source.choice(fuzzing.SEEDS[target]), source)
        try:
            target(text)
        except Exception as error:
            error.add_note(f"The input was {text!r}")
            raise


@pytest.mark.parametrize(
    ("target", "text"),
    [
        (fuzzing.unit, "V/①"),
        (fuzzing.table, 'sep="\na,b'),
        (fuzzing.table, 'a,"' + "b" * 200_000),
        (fuzzing.formula, "1e999"),
        (fuzzing.budget_file, "format = 1\nx = " + "[" * 300 + "]" * 300),
        (fuzzing.budget_file, "format = 1\n[" + ".".join("a" * 2000) + "]"),
        (fuzzing.budget_file, "format = 1\nx = " + "9" * 5000),
    ],
    ids=lambda value: getattr(value, "__name__", None) or value[:20],
)
def test_what_has_been_found(target, text):
    target(text)
