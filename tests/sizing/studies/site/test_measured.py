import numpy as np
import pandas as pd
import pytest

import sizing
from sizing.errors import InputError
from tests.sizing import site_cases as cases
from tests.sizing.site_cases import assess, patent_kw, turbine, warnings_of

LEVEL = {"shear_exponent": 0}
OWN = {"turbine": "B", "data": {"column": "own"}, "power_column": "power"}


def with_neighbour(ratio):
    data = cases.weather()
    own = data.speed * ratio(data)
    return data.assign(own=own, power=patent_kw(own))


def test_errors_are_signed_and_skip_the_times_when_the_turbine_stands():
    data = cases.weather().assign(
        own=lambda d: d.speed / 1.1, power=lambda d: patent_kw(d.speed) / 1.25
    )
    data.loc["2024-02-10":"2024-02-20", "power"] = -3
    found = assess([turbine("B")], data, LEVEL, measured=[OWN])
    assert found["month_speed_error"].values == pytest.approx(0.1, rel=1e-5)
    assert found["month_energy_error"].values == pytest.approx(0.25, rel=1e-5)
    assert found["compared_hours"].item() == (data.power > 0).sum()
    assert found["measured_energy_mwh"].item() == pytest.approx(data.power.clip(0).sum() / 1000)


def test_ratios_and_curve_are_learned_from_the_early_times_alone():
    def ratio(data):
        return np.where(data.direction.between(45, 135), 0.8, 1.1) * (
            1 + (data.index.month > 2) / 10
        )

    found = assess(
        [turbine("B", turbine=None)],
        with_neighbour(ratio),
        measured=[OWN | {"learn": ["ratios", "curve"]}],
        learn_until="2024-03-01",
        sectors=4,
        between_sectors="nearest",
    )
    assert found["speed_ratio"][0].values == pytest.approx([1.1, 0.8, 1.1, 1.1])
    assert found["month_learned"][0].values.tolist() == [True, True, False, False, False]
    assert found["month_energy_error"][0, :2].values == pytest.approx(0, abs=0.005)
    assert found["speed_error"].item() == pytest.approx(1 / 1.1 - 1)
    assert "probably include wakes" in warnings_of(found)
    assert "flatters" not in warnings_of(found)


def test_testing_on_what_was_learned_is_flagged():
    found = assess(
        [turbine("B")], with_neighbour(lambda _: 1.1), measured=[OWN | {"learn": "ratios"}]
    )
    assert not found["held_out"].item()
    assert "flatters" in warnings_of(found)


def test_a_curve_learned_in_light_wind_is_continued_by_the_makers():
    data = with_neighbour(lambda _: 1.0)
    data.loc[data.speed > 8, ["own", "power"]] = np.nan
    measured = [OWN | {"learn": "curve"}]
    bare = assess([turbine("B", turbine=None)], data, LEVEL, measured=measured)
    assert "while still rising" in warnings_of(bare)
    helped = assess([turbine("B")], data, LEVEL, measured=measured)
    assert helped["energy_mwh"].item() == pytest.approx(
        patent_kw(data.speed).sum() / 1000, rel=0.01
    )


def scada(tmp_path, time):
    pd.DataFrame({"time": time, "Power (MW)": np.resize([0.1, 0.3], len(time))}).to_csv(
        tmp_path / "b.csv", index=False
    )
    return [{"turbine": "B", "data": {"file": str(tmp_path / "b.csv")}, "power_column": 2}]


def test_a_finer_record_in_another_file_is_averaged(tmp_path):
    measured = scada(tmp_path, pd.date_range("2023-12-31 23:00", periods=22, freq="30min"))
    found = assess([turbine("B")], measured=measured)
    assert found["measured_energy_mwh"].item() == pytest.approx(2)
    assert np.isnan(found["speed_error"].item())


@pytest.mark.parametrize(
    ("time", "words"),
    [
        (pd.date_range("2020-01-01", periods=30, freq="h"), "no values at the times"),
        (pd.date_range("2024-01-01", periods=30, freq="h", tz="UTC"), "only one has a time zone"),
    ],
)
def test_records_that_cannot_be_matched(tmp_path, time, words):
    with pytest.raises(InputError, match=words):
        assess([turbine("B")], measured=scada(tmp_path, time))


def test_january_predicts_the_second_turbine_of_a_real_pair(shared_data):
    second = {"file": str(shared_data / "pair" / "Turbine2.csv"), "column": "Wind"}
    tables = cases.config(
        [turbine("1", turbine=None), turbine("2", 500, turbine=None)],
        direction_column="Azimut",
        reference_turbine="1",
        learn_until="2016-02-01",
        measured=[
            {"turbine": "1", "power_column": "Leistung", "learn": ["curve"]},
            {
                "turbine": "2",
                "data": second,
                "power_column": "Leistung",
                "learn": ["ratios", "curve"],
            },
        ],
    )
    first = {"file": str(shared_data / "pair" / "Turbine1.csv"), "column": "Wind"}
    found = sizing.site(tables | {"data": first}).sel(measured="2")
    assert found.sizes["sector"] == 16
    assert found["month_compared_hours"].sum() == pytest.approx(11_997 / 6)
    assert (abs(found["month_energy_error"].sel(month=["2016-02", "2016-03"])) < 0.05).all()
    assert abs(found["energy_error"]) < 0.02
    errors = [found[f"{over}{of}_error"] for of in ("speed", "energy") for over in ("month_", "")]
    in_the_manual_pct = [0.07, 0.24, -0.67, -0.17, 0.58, -1.02, 3.19, 0.42]
    assert 100 * np.hstack(errors) == pytest.approx(in_the_manual_pct, abs=0.005)
