import math
from datetime import UTC, datetime

import numpy as np
import pytest

from dynamics import InputError, ModelWarning
from perturbations.gravity_field import EGM96_PATH, read_gravity_field

pytestmark = pytest.mark.filterwarnings("error")

TEXT = EGM96_PATH.read_text()
HEADER = TEXT[: TEXT.index("gfc ")]
ROWS = TEXT[len(HEADER) :].splitlines(keepends=True)
BY_ORDER = sorted(ROWS, key=lambda row: int(row.split()[2]))
EGM96 = read_gravity_field(EGM96_PATH)
DEGREE_2 = "gfc 2 0 -4.84e-4 0\ngfc 2 1 0 0\n"


@pytest.fixture
def read(tmp_path):
    def read(text, degree=None, epoch=None, encoding="utf-8"):
        (tmp_path / "field.gfc").write_text(text, encoding)
        return read_gravity_field(tmp_path / "field.gfc", degree, epoch)

    return read


def test_egm96():
    assert (EGM96.degree, EGM96.mu_m3_s2, EGM96.radius_m) == (20, 3.986004415e14, 6378136.3)
    assert EGM96.j2 == pytest.approx(1.08262668e-3, rel=1e-8)
    assert read_gravity_field(EGM96_PATH, 0).j2 == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_as_other_programs_write_it(read, encoding):
    text = "Förste\n" + HEADER.upper() + "\r\n".join(BY_ORDER).replace("e", "D").replace("  ", "\t")
    assert np.array_equal(read(text, 8, encoding=encoding).coefficients, EGM96.truncated(8).coefficients)


def test_unnormalised(read):
    rows = "gfc 2 0 -1.08262668e-3 0\ngfc 2 1 0 0\ngfc 2 2 1.57446037e-6 -9.03803807e-7\n"
    field = read("norm unnormalized\n" + HEADER + rows, 2)
    assert field.coefficients[2, ::2] == pytest.approx(EGM96.coefficients[2, :3:2], rel=1e-8, abs=0)
    with pytest.warns(ModelWarning, match="norm keyword"):
        read(HEADER + rows, 2)


def test_rows_beyond_the_degree_are_not_parsed(read):
    assert read(TEXT + "damaged\n", 19).degree == 19


def test_time_variable_terms(read):
    rows = "gfct 2 2 2e-6 0 0 0 20000101\ntrnd 2 2 1e-9 2e-9 0 0\n"
    rows += "acos 2 2 1e-8 0 0 0 12\nasin 2 2 0 1e-8 0 0 16\n"
    value = read(HEADER + DEGREE_2 + rows, 2, datetime(2004, 1, 1, tzinfo=UTC)).coefficients[2, 2]
    assert value == pytest.approx(complex(2e-6 + 4e-9 - 0.5e-8, 8e-9 + 1e-8), abs=1e-18)
    with pytest.raises(InputError, match="needs an epoch"):
        read(HEADER + DEGREE_2 + rows, 2)


def test_intervals_of_version_2(read):
    early, late = "0 0 19900101.0000 20000101.0000", "0 0 20000101.0000 20100101.0060"
    rows = (
        f"gfct 2 2 1e-6 0 {early}\ntrnd 2 2 1e-7 0 {early}\ngfct 2 2 2e-6 0 {late}\ntrnd 2 2 1e-9 0 {late}\n"
    )
    text = f"format icgem2.0\n{HEADER}{DEGREE_2}{rows}acos 2 2 1e-8 0 {late} 0.5\n"
    value = read(text, 2, datetime(2004, 1, 1, tzinfo=UTC)).coefficients[2, 2]
    assert math.isclose(value.real, 2e-6 + 4e-9 + 1e-8)
    with pytest.raises(InputError, match=r"no interval .* 2020-01-01"):
        read(text, 2, datetime(2020, 1, 1, tzinfo=UTC))


def test_rows_left_out_are_zero(read):
    with pytest.warns(ModelWarning, match="1 rows are missing, the first of degree 3 and order 0"):
        assert read(HEADER + "".join(ROWS[:4] + ROWS[5:])).coefficients[3, 0] == 0
    with pytest.warns(ModelWarning, match="taken as zero"):
        assert read(HEADER + "".join(BY_ORDER[:20])).j2 == EGM96.j2


@pytest.mark.parametrize(
    ("text", "degree", "message"),
    [
        (TEXT, 21, "gravity_degree is 21, but .* ends at degree 20"),
        (TEXT.replace("   20\nerrors", " 2190\nerrors"), None, "degree 2190 and the limit is 360"),
        (TEXT.replace("   20\nerrors", " 2190\nerrors"), 400, "the limit is 360"),
        (HEADER, None, "cut short"),
        (HEADER + "".join(ROWS[:-3]), None, "cut short.* degree 20 and order 18"),
        (HEADER + "".join(BY_ORDER[:100]), None, "cut short"),
        (TEXT[:-40], None, r"line \d+ is cut short"),
        (TEXT[:-34], None, r"line \d+ is cut short"),
        (TEXT.replace("0.3986004415E+15", "4.9028E+12"), None, "another body"),
        (TEXT.replace("radius", "size"), None, "no radius"),
        (TEXT.replace("-0.484165", "-0,484165"), None, "not a comma"),
        (TEXT.replace("gfc     3   1", "gfc 3 4"), None, "not a degree and an order"),
        (TEXT.replace("gfc     3   1", "gfc 3 0"), None, "given twice"),
        (TEXT.replace("gfc     3   1", "xyz 3 1"), None, "begins with 'xyz'"),
        ("".join(ROWS), None, "no end_of_head"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_refusals(read, text, degree, message):
    with pytest.raises(InputError, match=message):
        read(text, degree)
