import pytest

from sizing import InputError
from sizing.readers.curves import read_curve
from sizing.readers.table.small import read_table
from tests.sizing.readers.samples import CURVE, WTG


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "curve.csv").write_bytes(text.encode(encoding))
        return tmp_path / "curve.csv"

    return write


@pytest.mark.parametrize(
    "text",
    [
        CURVE,
        "Turbine X\nRotor,80\nHub,90\n\n" + CURVE + "\nSource: the maker\n",
        "Power coefficient;Leistung;Wind\n-;MW;m/s\n"
        "0,1;1,5;25\n0;-0,003;2\n0,4;0,6;8\n0,3;0,05;4\n0,3;1,5;12\n",
        "v (km/h)\tP (W)\n7.2\t-3,000\n14.4\t50,000\n28.8\t600,000\n"
        "43.2\t1,500,000\n90\t1,500,000\n",
        "speed;power kW\n2;-3\n4;50\n8;600\n8;600\n12;1.500\n25;1.500\n",
    ],
)
def test_tables(file, text):
    curve = read_curve(file(text, "utf-16"))
    assert curve.speed_ms == pytest.approx([2, 4, 8, 12, 25])
    assert curve.power_kw == pytest.approx([-3, 50, 600, 1500, 1500])
    assert curve.warnings == ()


def test_a_curve_with_no_unit(file):
    for peak, unit in ((1500, "kW"), (1_500_000, "W")):
        curve = read_curve(file(f"3 0\n12 {peak}\n"))
        assert curve.power_kw.tolist() == [0, 1500]
        assert f"taken as {unit}." in curve.warnings[0]
    assert read_curve(file("3 0\n12 1.5\n"), "MW").power_kw.tolist() == [0, 1500]


def test_steps_at_cut_in_and_cut_out(file):
    curve = read_curve(file("25,0\n3,20\n3,0\n12,900\n25,900\n"), "kW")
    assert curve.power_kw.tolist() == [0, 20, 900, 900, 0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("8,600", "8,600,5", "line 4: 3 fields where 2"),
        ("8,600", "8", "line 4: 1 fields where 2"),
        ("2,-3", "2", "line 2: 1 fields"),
        ("2,-3", "2,5,-3", "line 2: 3 fields"),
        ("25,1500", "25", "line 6: 1 fields"),
        ("2,-3", "two,-3", "line 2"),
        ("25,1500", "x25,1500", "line 6"),
        ("8,600", "8,", "line 4"),
        ("8,600", "8,600\n8,650", "both 600 and 650 kW at 8 m/s"),
        ("25,1500", "2500,1500", "wind speeds from 2 to 2500"),
    ],
)
def test_bad_rows_are_named(file, old, new, words):
    with pytest.raises(InputError, match=words):
        read_curve(file(CURVE.replace(old, new)))


@pytest.mark.parametrize(("density", "table", "peak"), [(None, 1.225, 1500), (1.05, 1.0, 750)])
def test_wtg_takes_the_nearest_density(file, density, table, peak):
    curve = read_curve(file(WTG), air_density_kg_m3=density)
    assert (curve.air_density_kg_m3, curve.power_kw.max()) == (table, peak)
    assert (curve.rotor_diameter_m, curve.cut_out_ms, curve.restart_ms) == (80, 25, 20)


def test_a_table_with_labels(file):
    table = read_table(file('Layout\nName;X_m;turbine\n"T 1; north";1,5;a.wtg\nT2;2;b.wtg\n'))
    assert table.texts(table.headings.first("name")) == ["T 1; north", "T2"]
    assert table.numbers(table.headings.first("x_m")).tolist() == [1.5, 2]
    assert (table.lines, table.headings.first("y_m")) == ((3, 4), None)


@pytest.mark.parametrize(
    ("name", "peak_kw"),
    [
        ("DOE_GE_1.5MW_77.csv", 1500),
        ("NREL_Reference_5MW_126.csv", 5000),
        ("VestasV82_1.65MW_82.csv", 1650),
        ("PowerWind_56_900kW.wtg", 900),
        ("Vestas_V90_2.0MW.wtg", 2000),
    ],
)
def test_real_curves_peak_at_their_rating(shared_data, name, peak_kw):
    assert read_curve(shared_data / "curves" / name).power_kw.max() == pytest.approx(peak_kw, 0.01)


@pytest.mark.parametrize("header", [",wind_speed,value", "No.,v,P", "ct,v,P"])
def test_a_counter_or_a_coefficient_is_not_the_speed_or_the_power(tmp_path, header):
    (tmp_path / "a.csv").write_text(f"{header}\n0,3,10\n1,4,80\n2,5,200\n")
    curve = read_curve(tmp_path / "a.csv")
    assert (list(curve.speed_ms), list(curve.power_kw)) == ([3, 4, 5], [10, 80, 200])


@pytest.mark.parametrize(("air", "density", "peak_kw"), [(None, 1.225, 200), (1.05, 1.1, 180)])
def test_a_column_for_each_air_density(tmp_path, air, density, peak_kw):
    header = "Speed,Power 1.10 kg/m3 (kW),Power 1.225 kg/m3 (kW)"
    (tmp_path / "a.csv").write_text(f"{header}\n3,9,10\n4,72,80\n5,180,200\n")
    curve = read_curve(tmp_path / "a.csv", air_density_kg_m3=air)
    assert (curve.air_density_kg_m3, curve.power_kw[-1], curve.warnings) == (density, peak_kw, ())


def test_per_cent_is_not_taken_for_kilowatts(tmp_path):
    (tmp_path / "a.csv").write_text("Speed (m/s),Power (%)\n3,1\n8,50\n12,100\n")
    with pytest.raises(InputError, match="% of a rating"):
        read_curve(tmp_path / "a.csv")
