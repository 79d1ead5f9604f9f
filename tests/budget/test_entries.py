import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from luxledger.budget.entries import EntryError, Locale, as_text, read, read_value, split_readings, understand

ENGLISH, GERMAN, FRENCH = Locale(".", ","), Locale(",", "."), Locale(",", "\u202f")


@pytest.mark.parametrize("locale", [ENGLISH, GERMAN, FRENCH])
@pytest.mark.parametrize(
    ("typed", "number"),
    [
        ("0,5", 0.5), ("0.5", 0.5), (",5", 0.5), ("5.", 5), ("1.2e-3", 0.0012), ("1,234E-03", 0.001234),
        ("0,123", 0.123), ("1234,567", 1234.567), ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234,5", 1234.5),
        ("1'234.5", 1234.5), ("1,234,567", 1234567), ("−2", -2), ("±0.3", 0.3), ("0.000 075", 7.5e-5),
        ("∞", math.inf), ("Inf", math.inf), ("0.3/sqrt(3)", 0.3 / 3**0.5), ("=0,3/SQRT(3)", 0.3 / 3**0.5),
        ("0,3/√3", 0.3 / 3**0.5), ("0.5 %", 0.005), ("20ppm", 2e-5), ("1.2×10^-3", 0.0012),
        ("log10(100)", 2), ("4.58 V", 4.58),
    ],
)  # fmt: skip
def test_what_people_type(typed, number, locale):
    assert read(understand(typed, locale, "V")) == pytest.approx(number)


@pytest.mark.parametrize(
    ("typed", "english", "german", "french"), [("1,234", 1234, 1.234, 1.234), ("1.234", 1.234, 1234, 1.234)]
)
def test_the_locale_decides_what_could_be_either(typed, english, german, french):
    assert [understand(typed, locale) for locale in (ENGLISH, GERMAN, FRENCH)] == [english, german, french]


def test_a_file_has_no_locale():
    assert read("1.234 %") == pytest.approx(0.01234)
    assert read("0,5 %") == 0.005
    with pytest.raises(EntryError, match=r"1\.234 or 1234"):
        read("1,234 %")


@pytest.mark.parametrize(
    "typed", ["abc", "1.2.3", "1,23,4", "5 mV", "1/0", "nan", "1e999", "12 34", "5 # x", "%", "1_0"]
)
def test_what_is_no_number_is_kept_and_refused(typed):
    assert understand(typed, ENGLISH, "V") == typed
    with pytest.raises(EntryError):
        read(typed)


def test_per_cent():
    assert read("0.05 % + 0.002", whole=10) == pytest.approx(0.007)
    assert read("0.5 %", whole=80, unit="%") == 0.5
    assert read("20 ppm", whole=80, unit="%") == pytest.approx(0.0016)
    assert [read_value("0.5 %", unit) for unit in ("", "%", "%/K", "ppm")] == pytest.approx(
        [0.005, 0.5, 0.5, 5000]
    )


@given(
    st.floats(allow_nan=False, allow_infinity=False) | st.decimals(-9999, 9999, places=3).map(float),
    st.sampled_from([ENGLISH, GERMAN, FRENCH]),
)
def test_a_shown_number_is_read_back_the_same(number, locale):
    assert understand(as_text(number, locale), locale) == number


@given(st.text("0123456789.,e-+ %/()'∞", max_size=9), st.sampled_from([ENGLISH, GERMAN, FRENCH]))
def test_editing_a_cell_again_changes_nothing(text, locale):
    entry = understand(text, locale)
    try:
        number = read(entry) if entry is not None else None
    except EntryError:
        assert entry == text.strip()
    else:
        again = understand(as_text(entry, locale), locale)
        assert (None if again is None else read(again)) == number


@pytest.mark.parametrize(
    ("text", "locale", "readings"),
    [
        ("4.571\r\n4.583\r\n", ENGLISH, (4.571, 4.583)),
        ("4,571\t4,583", GERMAN, (4.571, 4.583)),
        ("4.571\n4.58", GERMAN, (4.571, 4.58)),
        ("1.1, 1.2; 1.3 1.4", ENGLISH, (1.1, 1.2, 1.3, 1.4)),
        ("1.1,1.2,1.3", ENGLISH, (1.1, 1.2, 1.3)),
        ("101 102 103", FRENCH, (101, 102, 103)),
        ("1 234,5\n1 235,5", FRENCH, (1234.5, 1235.5)),
        ("signal (V)\n1 V\n\n2V", ENGLISH, (1, 2)),
        ("y (mV)\n1\n2", ENGLISH, ("y (mV), but the row is in V", 1, 2)),
        ("1x\n2\n3", ENGLISH, ("1x", 2, 3)),
        ("1\t920\n2\t921", ENGLISH, ("1\t920", "2\t921")),
    ],
)
def test_readings(text, locale, readings):
    assert split_readings(text, locale, "V") == readings
