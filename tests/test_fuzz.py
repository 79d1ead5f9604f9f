"""A quick seeded run of the fuzz targets, and the kinds of fault that longer runs found."""

import io
import random
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st
from xlrd.compdoc import CompDoc

import fuzzing
from luxledger import BudgetError
from luxledger.files.sheets.excel_functions import OF_LISTS, OF_NUMBERS, OF_RANGES
from luxledger.files.sheets.read import read_book
from sheets import through_libreoffice, write

FUNCTIONS = sorted({*OF_LISTS, *OF_NUMBERS, *OF_RANGES, "IF", "IFERROR", "ISBLANK"} - {"-", "%"})
ATOMS = [
    "E7",
    "E8",
    "E6",
    "E7:E8",
    "A4:E8",
    "B:B",
    "Z99",
    "C4",
    "0",
    "-1",
    "2",
    "1e308",
    "1e-320",
    '"a"',
    "TRUE",
    "",
]
formulas = st.recursive(
    st.sampled_from(ATOMS),
    lambda inner: (
        st.builds("{}({})".format, st.sampled_from(FUNCTIONS), st.lists(inner, max_size=4).map(",".join))
        | st.builds("({}{}{})".format, inner, st.sampled_from("+-*/^&<="), inner)
    ),
    max_leaves=6,
)


@given(formulas)
def test_well_formed_formulas_with_any_arguments(text):
    fuzzing.formula(f"E7*E8*{text}\n{text}")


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


def test_an_xls_whose_sectors_run_in_a_circle(tmp_path):
    (path,) = through_libreoffice([write(tmp_path / "a.xlsx", [["a"]])], "xls", tmp_path)
    content = bytearray(path.read_bytes())
    entry = next(e for e in CompDoc(bytes(content), io.StringIO()).dirlist if e.name == "Workbook")
    assert entry.tot_size < 4096  # Only so short a stream lies in short sectors.
    table = 512 * (1 + struct.unpack_from("<i", content, 60)[0])
    struct.pack_into("<i", content, table + 4 * entry.first_SID, entry.first_SID)
    path.write_bytes(content)
    with pytest.raises(BudgetError, match="circle"):
        read_book(path)
