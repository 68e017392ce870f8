import json

import pandas as pd
import pytest

import sizing
from tests.sizing.readers.samples import SPEEDS, csv, rows

LOS_ANGELES = ("--set", "data.timezone=America/Los_Angeles")
NO_TIME = ("--set", "data.first_time=2020-06-01T06:00:00", "--set", "data.step=1s")
# File, column, hints, step, rows with a value, and the mean and other figures published with it.
REAL = [
    ("mast/mast.csv", "Spd40mN", (), 600, 95_629, {"samples": 98_469}),
    (
        "turbine-3600kw/T1.csv",
        "LV ActivePower (kW)",
        (),
        600,
        50_530,
        {"mean": 1307.684, "samples": 52_560},
    ),
    ("montana", "Average Speed", ("--set", "data.unit=mph"), 600, 61_031, {"mean": 16.28537}),
    ("fleet/*.csv", 3, LOS_ANGELES, 300, 105_117, {"mean": 1270.903, "max": 4339, "missing": 3}),
    ("lyngby", "GHI", (), 60, 525_776, {"mean": 114.5287, "missing": 1264}),
    ("pair/Turbine1.csv", "Leistung", (), 600, 13_103, {"mean": 407.7585}),
    ("pair/Turbine2.csv", "Leistung", (), 600, 13_103, {}),
    ("seconds/melpitz-1s.csv", "s2", (), 1, 3601, {}),
    ("seconds/epri-solar-1.csv", 1, NO_TIME, 1, 43_201, {}),
    ("seconds/epri-solar-2.csv", 1, NO_TIME, 1, 43_201, {}),
    ("formats/jma-hourly.csv", "風速(m/s)", (), 3600, 14_208, {"mean": 3.079209}),
    (
        "formats/toa5.csv",
        "Spd80mN",
        (),
        600,
        188,
        {"mean": 9.564777, "start": "2016-01-09T15:30:00"},
    ),
    (
        "formats/windographer.txt",
        "Spd80mN",
        (),
        600,
        188,
        {"mean": 9.564777, "end": "2016-01-10T23:50:00"},
    ),
    ("formats/symphoniepro.txt", 2, (), 60, 240, {}),
    ("formats/midc_20181014.txt", "Global PSP", (), 60, 1440, {"mean": 125.1884}),
    ("formats/surfrad-slv16001.dat", "ghi", (), 60, 1440, {}),
    ("formats/serf_east_1min_ac_power.csv", 2, (), 60, 2607, {"start": "2022-03-18T11:33:00"}),
    ("formats/sam.srw", 3, (), 3600, 8760, {"missing": 0}),
    ("formats/wind-toolkit.csv", "wind speed at 100m", (), 3600, 8760, {"missing": 24}),
]


@pytest.mark.parametrize(
    ("file", "column", "hints", "step_s", "present", "figures"), REAL, ids=[r[0] for r in REAL]
)
def test_real_files_give_their_check_values(
    cli, shared_data, file, column, hints, step_s, present, figures
):
    facts = json.loads(
        cli("inspect", shared_data / file, "--column", column, "--json", *hints).stdout
    )
    assert (facts["step_s"], facts["samples"] - facts["missing"]) == (step_s, present)
    for key, figure in figures.items():
        assert facts[key] == (pytest.approx(figure, rel=5e-7) if key == "mean" else figure)


@pytest.mark.parametrize(
    ("file", "column", "words"),
    [
        ("mast/mast.csv", "Dir78mS", "stuck: it stays at 200.5 from 2017-08-11"),
        ("montana/*.csv", 2, "mph"),
        ("pair/Turbine2.csv", "Wind", "lone spikes: 0 at"),
        ("turbine-3600kw/T1.csv", 4, "line 474"),
    ],
)
def test_the_known_faults_of_real_files_are_found(shared_data, file, column, words):
    assert words in " ".join(sizing.inspect(shared_data / file, column)["warnings"])


def test_the_fleet_without_its_zone_names_the_key(cli, shared_data):
    result = cli("inspect", shared_data / "fleet", "--column", 3)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "data.timezone" in result.stderr


def test_with_no_column_all_are_summarised(cli, tmp_path):
    (tmp_path / "a.csv").write_text("time,[red]v,state,P (kW)\n" + rows("{t},{v},on,2"))
    columns = sizing.inspect("a.csv")["columns"]
    assert [column.get("mean") for column in columns] == [None, sum(SPEEDS) / 4, None, 2]
    shown = cli("inspect", "a.csv")
    assert "[red]v" in shown.stdout
    assert "4 samples of 10min, 0 missing" in shown.stdout
    assert "under a year" in shown.stderr


def test_an_export_is_clean_safe_and_reads_back(cli, tmp_path):
    text = "time;=1+1\n" + rows("{t:%d.%m.%Y %H:%M};{v}", values=["5,5", "-999", "7"])
    (tmp_path / "a.csv").write_text(text)
    hints = ("--set", "data.unit=mph", "--set", "data.timezone=+01:00")
    first = json.loads(cli("inspect", "a.csv", "--export", "out/b.csv", "--json", *hints).stdout)
    assert list(pd.read_csv("out/b.csv")) == ["time", "'=1+1 [mph]"]
    again = sizing.inspect("out/b.csv")
    for key in ("samples", "missing", "start", "end", "utc", "mean", "unit"):
        assert again[key] == first[key]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["b.csv"], "No file is found"),
        (["a.csv", "--column", "wind"], "1 'time', 2 'speed [m/s]'"),
        (["a.csv", "--export", "a.csv"], "being read"),
        (["a.csv", "--set", "data.timzone=UTC"], "data.timezone"),
        (["a.csv", "--set", "data.timezone=Europe/Berlim"], "Europe/Berlin"),
        (["a.csv", "--set", "plant.kind=wind"], "data.* keys"),
    ],
)
def test_bad_input(cli, tmp_path, words, message):
    (tmp_path / "a.csv").write_text(csv())
    result = cli("inspect", *words)
    assert result.exit_code == 2
    assert message in result.stderr
    assert (tmp_path / "a.csv").read_text() == csv()
