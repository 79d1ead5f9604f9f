import json

import numpy as np
import openpyxl
import pytest

from luxledger.budget.problems import BudgetError
from luxledger.cli.main import main
from luxledger.files.spectra import matrix
from luxledger.files.spectra.read import read_matrix_file, read_spectrum_file, read_spectrum_text

NM = np.arange(400.0, 701, 50)
VALUE = np.random.default_rng(1).uniform(1, 2, 7) / 3
U = VALUE / 70
R = np.exp(-np.abs(NM[:, None] - NM) / (100 + NM[:, None] * NM / 1e4))
COVARIANCE = R * np.outer(U, U)


def table(headings, *columns):
    return [headings, *np.column_stack(columns).tolist()]


def as_text(rows):
    return "".join(";".join(map(str, row)) + "\n" for row in rows)


def save(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def numbered(name):
    return [f"{name}_{at}" for at in range(7)]


def warnings(taken):
    return " ".join(problem.message for problem in taken.problems if problem.severity == "warning")


PTB = table(
    ["", "wl", "mean", "std", *numbered("cov"), *numbered("corr")], range(7), NM, VALUE, U, COVARIANCE, R
)


@pytest.mark.parametrize("mark", ".,")
def test_ptb_text_is_read_to_the_last_digit(mark):
    file = read_spectrum_text(as_text(PTB).replace(".", mark))
    taken = file.take()
    assert (taken.value.tolist(), taken.u.tolist(), warnings(taken)) == (VALUE.tolist(), U.tolist(), "")
    assert taken.correlation == pytest.approx(R, abs=1e-15)
    assert [column.heading for column in file.blocks[0].columns] == ["mean", "std"]
    assert file.take(column=2).correlation is None


def test_a_large_ptb_file():
    nm = np.arange(400.0, 520)
    r = np.exp(-np.abs(nm[:, None] - nm) / 30)
    headings = ["", "wl", "mean", "std", *(f"{kind}_{at}" for kind in ("cov", "corr") for at in range(120))]
    taken = read_spectrum_text(as_text(table(headings, range(120), nm, nm / 7, [2] * 120, 4 * r, r))).take()
    assert (taken.correlation.tolist(), warnings(taken)) == (r.tolist(), "")


def test_ptb_workbook_has_its_unit_on_a_second_sheet(tmp_path):
    about = [["symbol", "E"], ["unit", "W/m^2/nm"], ["points", 7]]
    taken = read_spectrum_file(save(tmp_path / "lamp.csv", Spectrum=PTB, About=about)).take()
    assert (taken.unit, warnings(taken)) == ("W/m^2/nm", "")
    assert taken.u == pytest.approx(U, rel=1e-15)
    assert taken.correlation == pytest.approx(R, abs=1e-14)


@pytest.mark.parametrize(
    "rows",
    [
        table(["wl", "E", *numbered("cov")], NM, VALUE, COVARIANCE),
        table(["wl", "E", *numbered("cov")], NM, VALUE, np.tril(COVARIANCE)),
        table(["wl", "E", *numbered("cov")], NM[::-1], VALUE[::-1], COVARIANCE[::-1, ::-1]),
        table(["wl", "E", "u", *numbered("corr")], NM, VALUE, U, R * 100),
        table(["wl", "E", "u", *NM], NM, VALUE, U, R),
        table([], NM, VALUE, COVARIANCE),
    ],
)
def test_other_forms_of_matrix(rows):
    taken = read_spectrum_text(as_text(rows)).take()
    assert (taken.u, taken.correlation, warnings(taken)) == (pytest.approx(U), pytest.approx(R), "")


@pytest.mark.parametrize("rows", [table(["", *NM], NM, COVARIANCE), COVARIANCE.tolist()])
def test_a_matrix_on_its_own_sheet(tmp_path, rows):
    path = save(tmp_path / "a.xlsx", Lamp=table(["nm", "E"], NM, VALUE), Covariance=rows)
    taken = read_spectrum_file(path).take()
    assert (taken.u, taken.correlation) == (pytest.approx(U), pytest.approx(R))


def test_a_zero_variance_is_uncorrelated():
    covariance = COVARIANCE.copy()
    covariance[0] = covariance[:, 0] = 0
    taken = read_spectrum_text(as_text(table(["wl", "E", *numbered("cov")], NM, VALUE, covariance))).take()
    assert (taken.u[0], taken.correlation[0].tolist()) == (0, [1, 0, 0, 0, 0, 0, 0])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (PTB[:-1], "7 columns for 6 wavelengths"),
        (table(["wl", "E", *numbered("cov")], NM, VALUE, -COVARIANCE), "negative variance"),
        (
            table(["wl", "E", "u", *numbered("corr")], NM, VALUE, U, R + np.eye(7, k=1) / 9),
            "differs from its column",
        ),
    ],
)
def test_a_broken_matrix_is_left_out_with_a_warning(rows, words):
    taken = read_spectrum_text(as_text(rows)).take()
    assert taken.correlation is None
    assert words in warnings(taken)


def test_too_large_a_matrix_is_refused(monkeypatch):
    monkeypatch.setattr(matrix, "LARGEST_MATRIX", 6)
    with pytest.raises(BudgetError, match="at most 6"):
        read_spectrum_text(as_text(PTB))


@pytest.mark.parametrize(
    ("heading", "stated", "doubt"),
    [
        ("u", U, False), ("Std. Dev.", U, False), ("u (mW/nm)", U * 1000, False), ("u(E)/E", U / VALUE, False),
        ("u_rel / %", U / VALUE * 100, False), ("U (k=2) [%]", U / VALUE * 200, False), ("U95", U * 2, False),
        ("Expanded uncertainty (95 %)", U * 2, False), ("Messunsicherheit k = 2", U * 2, False),
        ("U [%]", U / VALUE * 200, True), ("u(λ)", U, True), ("Uncertainty", U, False),
    ],
)  # fmt: skip
def test_uncertainty_columns(heading, stated, doubt):
    taken = read_spectrum_text(as_text(table(["nm", "E (W/nm)", heading], NM, VALUE, stated))).take()
    assert (taken.u, bool(warnings(taken))) == (pytest.approx(U), doubt)


@pytest.mark.parametrize(
    "rows",
    [
        table(["nm", "A", "u", "B", "u"], NM, VALUE, U, VALUE, 2 * U),
        table(["nm", "A", "B", "u(A)", "u(B)"], NM, VALUE, VALUE, U, 2 * U),
    ],
)
def test_each_spectrum_has_its_own_uncertainty(rows):
    file = read_spectrum_text(as_text(rows))
    assert [file.take(column=name).u for name in "AB"] == [pytest.approx(U), pytest.approx(2 * U)]


def test_cells_formatted_as_per_cent(tmp_path):
    book = openpyxl.load_workbook(
        path := save(tmp_path / "a.xlsx", S=table(["nm", "E", "u"], NM, VALUE, U / VALUE))
    )
    for cell in book["S"]["C"]:
        cell.number_format = "0.0%"
    book.save(path)
    assert read_spectrum_file(path).take().u == pytest.approx(U)


STRAY = np.eye(7) + np.random.default_rng(2).uniform(0, 1e-3, (7, 7))


@pytest.mark.parametrize(
    ("rows", "labelled"),
    [
        (STRAY.tolist(), False), (table(["nm", *NM], NM, STRAY), True), (table(NM.tolist(), STRAY), True),
        (table(["Stray light"], NM, STRAY), True), (table(["", *range(7)], range(7), STRAY), False),
        (table([0, *NM[::-1]], NM[::-1], STRAY[::-1, ::-1]), True),
    ],
)  # fmt: skip
def test_matrix_files(tmp_path, rows, labelled):
    (text := tmp_path / "a.txt").write_text(as_text(rows))
    for path in (text, save(tmp_path / "a.xlsx", M=rows)):
        nm, found = read_matrix_file(path)
        assert found == pytest.approx(STRAY, rel=1e-14)
        assert nm.tolist() == NM.tolist() if labelled else nm is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no matrix"),
        (as_text(STRAY[1:]), "no square"),
        (as_text(STRAY).replace(str(STRAY[2, 3]), "x"), "line 3: Cell 4"),
    ],
    ids=range(3),
)
def test_what_is_no_matrix_is_refused(tmp_path, text, words):
    (path := tmp_path / "a.txt").write_text(text)
    with pytest.raises(BudgetError, match=words):
        read_matrix_file(path)


def jcamp(data, form="XYDATA=(X++(Y..Y))", title="lamp"):
    return (
        f"##TITLE={title}\n##JCAMP-DX=4.24 $$ a comment\n##XUNITS=NANOMETERS\n##YUNITS=W/m2/nm\n##YFACTOR=0.5\n"
        f"##FIRSTX=400\n##LASTX=409\n##NPOINTS=10\n##{form}\n{data}\n##END=\n"
    )


Y = [10, 20, 30, 30, 30, 55, -4, -4, 0, 12]


@pytest.mark.parametrize(
    "text",
    [
        jcamp("400 10 20 30 30 30\n405 5.5E+01 -4 -4 0 1.2e1"),
        jcamp("400+10+20+30+30+30+55-4-4+0+12"),
        jcamp("400A0B0C0C0C0\n405E5dd@A2"),
        jcamp("400A0B0C0U\n405E5dT@A2"),
        jcamp("400A0J0J0%%K5\n405E5n9%MJ2\n409A2"),
        jcamp("400 A0J0T%T\n404 C0K5n9%MJ2"),
        jcamp("; ".join(f"{400 + at},{y}" for at, y in enumerate(Y)), "XYPOINTS=(XY..XY)"),
        jcamp("\n".join(f"{400 + at},00, {y},0" for at, y in enumerate(Y)), "XYPOINTS= (XY..XY)"),
        jcamp("400A0S0", title="X: DARK SPECTRUM")
        + jcamp("400A0B0C0U\n405E5dT@A2", title="X: PROCESSED SPECTRUM"),
    ],
    ids=range(9),
)
def test_jcamp(text):
    taken = read_spectrum_text(text).take()
    assert taken.wavelength.tolist() == list(range(400, 410))
    assert ((taken.value * 2).tolist(), taken.unit, warnings(taken)) == (Y, "W/m²/nm", "")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("400A0B0", "2 points, not 10"),
        ("400A0J0\n401B1J", "line 11: The check value"),
        ("400A0s99999999", "at most"),
    ],
)
def test_damaged_jcamp_is_refused(data, words):
    with pytest.raises(BudgetError, match=words):
        read_spectrum_text(jcamp(data))


def test_cgats():
    text = (
        'CGATS.17\nSPECTRAL_START_NM "400.0"\nSPECTRAL_END_NM "410.0"\nBEGIN_DATA_FORMAT\nSAMPLE_NAME XYZ_X SPEC_400 '
        'SPEC_403\nSPEC_407 SPEC_410\nEND_DATA_FORMAT\nBEGIN_DATA\n"a b" 9 1 2 3 4\n# note\nc 9 5 6\n7 8\nEND_DATA\n'
    )
    taken = read_spectrum_text(text).take(column="c")
    assert (taken.wavelength, taken.value.tolist()) == (pytest.approx(np.linspace(400, 410, 4)), [5, 6, 7, 8])
    with pytest.raises(BudgetError, match="11 values for 6 fields"):
        read_spectrum_text(text.replace("7 8", "7"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_tm27(tmp_path, encoding):
    points = "".join(
        f'<SpectralData wavelength="{x}">{y}</SpectralData>' for x, y in zip(NM, VALUE, strict=True)
    )
    text = (
        f'<?xml version="1.0" encoding="{encoding}"?><IESTM2714 xmlns="iestm2714"><Comments>R & D, 25 °C</Comments>'
        f"<SpectralDistribution><SpectralQuantity>flux</SpectralQuantity>{points}</SpectralDistribution></IESTM2714>"
    )
    (path := tmp_path / "a.spdx").write_text(text, encoding=encoding)
    taken = read_spectrum_file(path).take()
    assert (taken.value.tolist(), taken.unit, taken.problems[0].code) == (
        VALUE.tolist(),
        "W/nm",
        "unit-assumed",
    )
    with pytest.raises(BudgetError, match="XML is damaged"):
        read_spectrum_text(text[:-40])


def test_a_binary_file_is_refused(tmp_path):
    (path := tmp_path / "a.Raw8").write_bytes(np.random.default_rng(3).bytes(4000))
    with pytest.raises(BudgetError, match="Export the spectrum"):
        read_spectrum_file(path)


def test_the_command(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text(as_text(PTB))
    assert main(["spectrum", str(path), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert [printed[key] for key in ("wavelength", "value", "u")] == [NM.tolist(), VALUE.tolist(), U.tolist()]
    assert main(["spectrum", str(path), "--column", "std", "--block", "1", "--wavelength-unit", "A"]) == 0
    text = capsys.readouterr().out
    assert "* column 2  std" in text
    assert text.splitlines()[-1].split() == ["70", f"{U[-1]:.9g}"]
    assert main(["spectrum", str(path), "--json", "--column", "9"]) == 1
    assert "no column" in json.loads(capsys.readouterr().out)["problems"][0]["message"]
