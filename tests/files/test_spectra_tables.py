import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from luxledger.budget.problems import BudgetError
from luxledger.files.spectra.read import read_spectrum_file, read_spectrum_text
from luxledger.files.spectra.units import split_unit
from luxledger.model.units import conversion

NM = np.arange(380.0, 781, 10)
E = np.round(0.05 + np.exp(-(((NM - 560) / 90) ** 2)), 4)


def rows(form, x=NM, y=E):
    return "".join(
        form.format(x=a, y=b, i=i, um=a / 1000) + "\n" for i, (a, b) in enumerate(zip(x, y, strict=True))
    )


def across(numbers, separator=","):
    return separator.join(f"{number:g}" for number in numbers)


def commas(text):
    return text.replace(".", ",")


def warned(taken):
    return [problem.code for problem in taken.problems if problem.severity == "warning"]


PLAIN = rows("{x:g},{y}")
TABS = rows("{x:.2f}\t{y}")
BIG = rows("{x:g},{y}", y=E * 9)
# fmt: off
LAYOUTS = {
    "bare": (PLAIN, 1, ""),
    "old mac": (PLAIN.replace("\n", "\r"), 1, ""),
    "blank lines": (PLAIN.replace("\n", "\n\n"), 1, ""),
    "german": ("Wellenlänge in nm;Bestrahlungsstärke in mW/(m² nm)\n" + commas(rows("{x};{y};")), 1, "mW/m²/nm"),
    "quoted commas": ('"nm","E"\n' + rows('"{x}"|"{y}"').replace(".", ",").replace("|", ","), 1, ""),
    "comma and space": (commas(rows("{x}, {y}")), 1, ""),
    "spaces": ("# lambda  E [W m-2 nm-1]  gain\n" + rows("  {x}   {y:.4E}  3"), 1, "W/m²/nm"),
    "single spaces": ("Wavelength (nm) Dark Flux (W/nm)\n" + rows("{x} 7 {y}"), 2, "W/nm"),
    "fortran": (rows("{x} {y:.4E}").replace("E", "D"), 1, ""),
    "pixel first": ("Pixel Count,41\n\nPixel,Wavelength,Wavenumber,Raw,Processed\n"
                    + rows("{i},{x},{i}00.5,9,{y}"), 3, ""),
    "index without heading": (rows("{i};{x};{y}"), 1, ""),
    "value first": ("E,Wavelength\n" + rows("{y},{x}"), 1, ""),
    "numbered headings": (",0,1\n" + rows("{i},{x},{y}"), 1, ""),
    "count first": ("41\n" + TABS, 1, ""),
    "range first": ("380 780 10\n" + TABS, 1, ""),
    "footer": (PLAIN + "\nSum,17.2\n3000,0.4\n", 1, ""),
    "descending": (rows("{x},{y}", NM[::-1], E[::-1]), 1, ""),
    "stated µm": ("λ / µm,E / W m-2 µm-1\n" + rows("{um},{y}"), 1, "W/m²/µm"),
    "unit row": ("Wavelength\tE\nnm\tuW/cm^2/nm\n" + TABS, 1, "µW/cm²/nm"),
    "chinese": ("测试报告\n波长(nm),光谱\n" + PLAIN, 1, ""),
    "full width": ("波長（nm）,Ｅ（W/m²/nm）\n３" + PLAIN[1:], 1, "W/m²/nm"),
    "capitals": ("WAVELENGTH (NM),E (UW/CM2/NM)\n" + PLAIN, 1, "µW/cm²/nm"),
    "unknown language": ("tonnfhad;luach\n" + rows("{x};{y}"), 1, ""),
    "labels": ("LambdaP\t456\nR1\t91.6\nR2\t93\n" + rows("{x:g}nm\t{y}"), 1, ""),
    "labels and spaces": (rows("{x:g} nm {y}"), 1, ""),
    "ooibase": ("OOIBase32 Version 2.0.6.5 Data File\n++++\nDate: 07-12-2012, 10:11:12\nNumber of Pixels in File: 41\n"
                f">>>>>Begin Spectral Data<<<<<\n{TABS}>>>>>End Spectral Data<<<<<\n", 1, ""),
    "jaz": ("Jaz Data File\nDark Spectrum Present: Yes\n>>>>>Begin Processed Spectral Data<<<<<\nW\tD\tR\tS\tP\n"
            + commas(rows("{x}\t1.5\t2.5\t3.5\t{y}")), 4, ""),
    "jaz irradiance": ("Jaz Absolute Irradiance File\nW\tD\tS\tP\n" + rows("{x}\t1\t2\t{y}")
                       + ">>>>>Begin Calibration Data<<<<<\n[uJoule/count]\n" + rows("{y}"), 3, "µW/cm²/nm"),
    "time series": ("Data from x Node\nXAxis mode: Wavelengths\n>>>>>Begin Spectral Data<<<<<\n\t\t" + across(NM, "\t")
                    + "".join(f"\n10:00:0{n}\t157787280{n}\t" + across(E * n, '\t') for n in (1, 2, 3)), 1, ""),
    "avasoft 7": ("Integration time: 175 ms\nWave   ;Dark ;Ref ;Sample ;Transmittance\n"
                  "[nm] ;[counts];[counts];[counts];[% transmittance] \n" + commas(rows("{x};3.4;64.1;9;{y}")), 4, "%"),
    "avasoft scope": ("Wave;Sample;Dark;Reference;Scope Corrected for Dark\n[nm];[counts];[counts];[counts];\n\n"
                      + rows("{x};3;4;5;{y}"), 4, ""),
    "avasoft raw": ("Wave;Dark;Ref;Sample\n[nm];[counts];[counts];[counts]\n" + rows("{x};3;4;{y}"), 3, "counts"),
    "avasoft csv": ("Filename-->,a.TRM,b.IRR\nMode/Unit-->,Scope[counts],Irradiance[µWatt/cm²]\nSmoothing-->,0,0\n"
                    "Wavelength[nm],one,two\n" + rows("{x},77,{y}"), 2, "µW/cm²/nm"),
    "optronic": ("Units\t(W/cm^2nm)\nAveraged Scans\t1\n[Start Data]\n" + rows("{x}\t{y}\t-10"), 1, "W/cm²/nm"),
    "optronic 750": ('"lamp","Irradiance [W/(cm^2 nm)]",380,780,10\n' + PLAIN, 1, "W/cm²/nm"),
    "two units": ("Photons [µmol/m2/s/nm],\nIndex,13\n[nm],\n" + BIG + "\nIrradiance [µW/cm2/nm],\nIndex,13\n[nm],\n"
                  + PLAIN, 1, "µW/cm²/nm"),
    "dark first": ("Dark spectrum\n" + BIG + "Lamp\n" + PLAIN, 1, ""),
    "coarse first": (rows("{x},{y}", NM[::2], E[::2]) + PLAIN, 1, ""),
    "side by side": ("nm,A,,nm,B\n" + rows("{x},{y},,{x}5,3"), 1, ""),
    "band edges": ("LOWER WVL  UPPER WVL  DIRECT\n" + rows("{x}  {x}9  {y}"), 2, ""),
    "wavelength in a setting": ("Peak,,450 nm\n\n" + rows("{x},{y},{x}9"), 1, ""),
    "page heading": (("nm,E\n" + PLAIN).replace("\n600,", "\nPage 2\nnm,E\n600,"), 1, ""),
    "named rows": (f"wavelength,{across(NM)}\ndark,{across(E / 9)}\nlamp,{across(E)}\n", 2, ""),
    "two rows": (f"{across(NM)}\n{across(E)}", 1, ""),
    "samples in rows": (f"Date,Mode,Time(ms),Wavelengths(nm),{across(NM)}\n"
                        + "".join(f"1.1.,Abs,{n}00,,{across(E * n)}\n" for n in range(1, 9)), 1, ""),
    "labels in a row": ("Name,CCT," + ",".join(f"{x:g}nm" for x in NM) + "\n"
                        + "".join(f"s{n},{2700 + n},{across(E * n)}\n" for n in range(1, 60)), 1, ""),
    "alternate lines": ("#No Title\n" + rows("{x:E}\n{y:E}"), 1, ""),
    "html": ("<html><table><tr><th>nm</th><th>E</th></tr>" + rows("<tr><td>{x}</td>\n<td>{y}</td></tr>"), 1, ""),
}
# fmt: on


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_clean_table_is_read_without_a_warning(name):
    text, column, unit = LAYOUTS[name]
    taken = read_spectrum_text(text).take()
    assert taken.wavelength.tolist() == NM.tolist()
    assert taken.value.tolist() == E.tolist()
    assert (taken.column, taken.unit, warned(taken)) == (column, unit, [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(tmp_path, encoding):
    (path := tmp_path / "wrong.xlsx").write_text("nm\tE [µW/cm²/nm]\n" + TABS, encoding=encoding)
    taken = read_spectrum_file(path).take()
    assert (taken.unit, taken.value.tolist()) == ("µW/cm²/nm", E.tolist())


@pytest.mark.parametrize("encoding", ["gb18030", "shift_jis", "cp1251"])
def test_a_header_in_another_script_does_not_hide_the_numbers(tmp_path, encoding):
    title = "Спектр лампы" if encoding == "cp1251" else "光源 分光 測定"
    (path := tmp_path / "a.txt").write_text(
        f"{title}\n>>>>>Begin Spectral Data<<<<<\n{TABS}", encoding=encoding
    )
    assert read_spectrum_file(path).take().value.tolist() == E.tolist()


def at_500(line):
    return PLAIN.replace(f"500,{E[12]}\n", line)


@pytest.mark.parametrize(
    ("text", "code", "where", "points"),
    [
        (at_500(""), "gap", "line 13", 40),
        (at_500("500,OVER\n"), "skipped", "line 13", 40),
        (at_500("500,\n"), "skipped", "line 13", 40),
        (at_500("500,1e999\n"), "skipped", "line 13", 40),
        (at_500("5OO,0.5\n"), "skipped", "line 13", 40),
        (at_500("500,0,5\n"), "ragged", "line 13", 41),
        (at_500("5000,0.5\n"), "order", "line 14", 41),
        (at_500("50,0.5\n"), "order", "line 13", 41),
        (at_500("500,1\n500,2\n"), "duplicate-wavelength", "line 13", 41),
        ("38O" + PLAIN[3:], "skipped", "line 1", 40),
        ("#VALUE!" + PLAIN[3:], "skipped", "line 1", 40),
        (PLAIN[3:], "skipped", "line 1", 40),
        (rows("{x},{y}", np.linspace(4000, 400, 41)), "wavelength-unit", "lines 1–41", 41),
        (PLAIN + rows("{x},{y}", NM * 3 - 640), "block-chosen", "clipboard", 41),
        ("nm,DUT,STD\n" + rows("{x},{y},{y}"), "uncertainty-column", "lines 2–42", 41),
        ("XAxis mode: Raman Shifts\n" + TABS, "wavelength-unit", "lines 2–42", 41),
        (at_500("1e308,0.5\n"), "skipped", "line 13", 40),
        (PLAIN + "790", "truncated", "line 42", 41),
        (rows("{x},{y:.4e}")[:-4], "truncated", "line 41", 40),
        ("Number of Pixels in Spectrum: 2048\n" + TABS, "truncated", "lines 2–42", 41),
        (rows("{um},{y}"), "wavelength-unit", "lines 1–41", 41),
        ("nm,E\n" + rows("{um},{y}"), "wavelength-unit", "lines 2–42", 41),
        (rows("{x:g};1,2{i:02}"), "decimal-mark", "line 1", 41),
        (commas(rows("{x:g},{y}")), "decimal-mark", "clipboard", 41),
        (PLAIN + "Infrared\n" + rows("{x},{y}", NM + 900), "block-chosen", "clipboard", 41),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_is_a_warning_at_its_place(text, code, where, points):
    taken = read_spectrum_text(text).take()
    assert any(p.severity == "warning" and p.code == code and p.where.endswith(where) for p in taken.problems)
    assert len(taken.wavelength) == points


@pytest.mark.parametrize(
    "x",
    [
        np.r_[250:400:5, 400:800:10, 800:1200:20, 1200:2401:50],
        np.round(190 + 0.38 * np.arange(2048) - 1.8e-5 * np.arange(2048) ** 2, 1),
        np.r_[250, 300, 350, 360:831, 900, 1000],
        np.array(
            [250, 260, 270, 280, 300, 350, 400, 450, 500, 555, 600, 654.6, 700, 800, 900, 1050, 1150, 1300]
        ),
    ],
)
def test_an_uneven_grid_is_no_gap(x):
    assert warned(read_spectrum_text(rows("{x},{y}", x, np.sin(x))).take()) == []


def test_thousands_and_the_chosen_decimal_mark():
    x = np.arange(900, 1101, 10)
    assert read_spectrum_text(rows("{x:,}\t{y}", x, E[:21])).take().wavelength.tolist() == x.tolist()
    text = rows("{x:g};1,2{i:02}")
    assert [read_spectrum_text(text, decimal=mark).take().value[1] for mark in ".,"] == [1201, 1.201]
    assert warned(read_spectrum_text(text, decimal=",").take()) == []


@pytest.mark.parametrize(
    ("unit", "x"), [("Å", NM * 10), ("m", NM * 1e-9), ("1/cm", 1e7 / NM), ("µm", NM / 1e3)]
)
def test_wavelength_units(unit, x):
    for text, chosen in ((f"Wavelength ({unit}),E\n" + rows("{x},{y}", x), ""), (rows("{x},{y}", x), unit)):
        taken = read_spectrum_text(text).take(wavelength_unit=chosen)
        assert taken.wavelength == pytest.approx(NM)
        assert (taken.wavelength_unit, taken.value.tolist()) == (unit, E.tolist())


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("E (W/m2*nm)", "W/m^2/nm"), ("L [W/(sr*sqm*nm)]", "W/m^2/sr/nm"), ("E W/(m² nm)", "W/m^2/nm"),
        ("E [uW/cm²-nm]", "uW/cm^2/nm"), ("E (mW·m⁻²·nm⁻¹)", "mW/m^2/nm"), ("E(λ) [W.m-2.nm-1]", "W/m^2/nm"),
        ("E (microwatts per cm2 per nm)", "uW/cm^2/nm"), ("s (A/(W/m²))", "A*m^2/W"), ("s in nA/lx", "nA/lx"),
        ("E (W/m2)/nm", "W/m^2/nm"), ("E [mW/m2/nm] lamp 3", "mW/m^2/nm"), ("Irradiance_W_m2_nm", "W/m^2/nm"),
        ("LED A", ""), ("V(λ)", ""), ("Lamp (old)", ""), ("Lamp (A)", ""), ("LED 450 nm", ""), ("Lamp 100 W", ""),
        ("E (1e-3 W/m2/nm)", ""), ("E x 10^-6 W/cm2/nm", ""), ("E W/m2/5nm", ""), ("Dimmed 50 %", ""),
    ],
)  # fmt: skip
def test_units_in_headings(heading, unit):
    found = split_unit(heading)[1]
    assert bool(found) == bool(unit)
    assert conversion(found, unit) == 1


@pytest.mark.parametrize(("lux", "unit"), [(66000, "W/m²/nm"), (66, "mW/m²/nm"), (2000, "")])
def test_a_meters_illuminance_tells_its_unit(lux, unit):
    taken = read_spectrum_text(f"Model Name\tX\nLUX\t{lux}\n" + rows("{x:g}nm\t{y}")).take()
    assert taken.unit == unit
    assert [problem.code for problem in taken.problems] == ["unit-assumed"] * bool(unit)


def test_choosing_columns_and_blocks():
    file = read_spectrum_text(
        "nm;Lamp A [W/nm];Lamp B (W/nm);1\n" + rows("{x};{y};2;3") + "nm;C\n" + rows("{x};4")
    )
    assert [file.take(column=c).value[0] for c in (2, "lampb", "LAMP B [W/nm]", "2", "1", "c")] == [
        2,
        2,
        2,
        2,
        3,
        4,
    ]
    assert file.blocks[1].title == "lines 44–84: 380–780 nm, 41 points"
    for column in (0, 4, "D"):
        with pytest.raises(BudgetError, match=r"Choose from 1 “Lamp A \[W/nm\]”, 2 “Lamp B"):
            file.take(column=column)
    with pytest.raises(BudgetError, match="no block 3"):
        file.take(2)


def test_scans():
    file = read_spectrum_text("nm,a (W/nm),b (mW/nm),c (counts)\n" + rows("{x},{y},1000,5"))
    taken = file.take_scans(None, [1, 2])
    assert taken.scans.tolist() == [E.tolist(), [1] * 41]
    assert taken.value == pytest.approx((E + 1) / 2)
    for columns in ([1, 1], [1, 3]):
        with pytest.raises(BudgetError):
            file.take_scans(0, columns)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "a,b\nc,d",
        rows("{y}"),
        rows("{i},{y}"),
        "CCT,x\n" + rows("{x},{y}"),
        "Pixel,counts\n" + rows("{x},{y}"),
    ],
    ids=range(6),
)
def test_what_is_no_spectrum_is_refused(text):
    with pytest.raises(BudgetError, match="No table of wavelengths"):
        read_spectrum_text(text)


def test_too_many_wavelengths_are_refused():
    x = 300 + np.arange(50_001) / 100
    with pytest.raises(BudgetError, match="at most 50000"):
        read_spectrum_text(rows("{x},{y}", x, x))


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.sampled_from(list(LAYOUTS)),
    st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 400), st.text('0123456789.,;\t\n -e"%nm[(', max_size=5)),
        max_size=4,
    ),
)
def test_damage_gives_a_spectrum_or_a_message(name, edits):
    text = LAYOUTS[name][0]
    for share, length, inserted in edits:
        at = int(share * len(text))
        text = text[:at] + inserted + text[at + length :]
    try:
        taken = read_spectrum_text(text).take()
    except BudgetError as error:
        assert error.problem.code == "file"
    else:
        assert (np.diff(taken.wavelength) > 0).all()
        assert np.isfinite(taken.value).all()
