import sys

import numpy as np
import pandas as pd
import pytest

import sizing
from sizing.errors import InputError
from tests.sizing import site_cases as cases
from tests.sizing.site_cases import assess, turbine, warnings_of

# PyWake's import and its use of xarray raise notices that are not ours to mend.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")


@pytest.fixture(scope="module")
def parque():
    """PyWake's own site, from its own grids, without the cache that it writes beside them."""
    pytest.importorskip("py_wake")
    from py_wake.examples.data.ParqueFicticio import _parque_ficticio as module

    load = module.load_wasp_grd
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "load_wasp_grd", lambda path, **_: load(path, "*.grd", False))
        return module.ParqueFicticioSite()


def write_curve(path, machine, speed_ms):
    columns = {
        "Speed [m/s]": speed_ms,
        "Power [W]": machine.power(speed_ms),
        "Ct": machine.ct(speed_ms),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    return str(path)


@pytest.mark.parametrize(
    "mast", [(263900, 6505700, 40), (263200, 6505000, 40), (264600, 6506300, 80)]
)
def test_energy_on_the_ridge_is_pywakes(parque, shared_data, tmp_path, mast):
    from py_wake.deficit_models import NoWakeDeficit
    from py_wake.examples.data.iea37 import IEA37_WindTurbines
    from py_wake.wind_farm_models import PropagateDownwind

    machine, (x, y) = IEA37_WindTurbines(), parque.initial_position.T
    file, column = shared_data / "mast" / "mast.csv", f"Spd{mast[2]}mN"
    year = pd.read_csv(file, index_col=0, usecols=["Timestamp", column, "Dir78mS"])
    speed, direction = year.loc["2016-06-01":"2017-06-01"].to_numpy().T
    spot = dict(zip("xyh", mast, strict=True))
    at_mast = parque.ds["Speedup"].interp(spot)
    free = speed / np.interp(direction, at_mast["wd"], at_mast)
    model = PropagateDownwind(parque, machine, NoWakeDeficit())
    theirs = model(x, y, wd=direction, ws=free, time=True)
    theirs_mwh = theirs["Power"].sum("time").values / 6e6

    curve = write_curve(tmp_path / "curve.csv", machine, np.arange(400, 2501) / 100)
    site = {
        "direction_column": "Dir78mS",
        "mast": dict(zip(("x_m", "y_m", "height_m"), mast, strict=True)),
        "flow": str(shared_data / "ridge" / "*Orographic*.grd"),
        "layout": [
            {
                "name": i,
                "x_m": x[i],
                "y_m": y[i],
                "hub_height_m": machine.hub_height(),
                "turbine": curve,
            }
            for i in range(8)
        ],
    }
    data = {"file": str(file), "column": column, "start": "2016-06-01", "end": "2017-06-01"}
    ours = sizing.site({"data": data, "site": site})
    assert ours.sizes["time"] == len(speed) == 52_560
    assert ours["energy_mwh"].values == pytest.approx(theirs_mwh, rel=2e-6)
    turning = np.exp(1j * np.deg2rad(parque.ds["Turning"].isel(wd=slice(12))))
    at_hub = turning.interp(x=x[0], y=y[0], h=machine.hub_height())
    known_deg = np.angle(at_hub.values / turning.interp(spot).values, deg=True)
    assert ours["turning_deg"][0].values == pytest.approx(known_deg, abs=1e-6)


@pytest.mark.parametrize("name", ["jensen", "gaussian"])
def test_tabulated_wakes_match_pywake_sample_by_sample(tmp_path, name):
    pytest.importorskip("py_wake")
    from py_wake.examples.data.hornsrev1 import V80
    from py_wake.literature import Bastankhah_PorteAgel_2014, Jensen_1983
    from py_wake.site import UniformSite

    curve = write_curve(tmp_path / "v80.csv", V80(), np.arange(3, 26.0))
    x, y = np.array([[0, 320, 640, 100], [0, 0, 60, 400.0]])
    layout = [turbine(i, x[i], y[i], 70, turbine=curve, rotor_diameter_m=80) for i in range(4)]
    data = cases.weather()
    ours = assess(
        layout, data, {"shear_exponent": 0.2}, wakes=True, wake_model=name, wake_expansion=0.05
    )
    model = {"jensen": Jensen_1983, "gaussian": Bastankhah_PorteAgel_2014}[name]
    hub_ms = data.speed.to_numpy() * (70 / 40) ** 0.2
    run = model(UniformSite(), V80(), k=0.05)(
        x, y, wd=data.direction.to_numpy(), ws=hub_ms, time=True
    )
    loss = 1 - run["Power"].sum("time").values / V80().power(hub_ms).sum()
    assert loss.min() > 0.01
    assert ours["wake_loss"].values == pytest.approx(loss, abs=1.1e-4)
    assert "Wakes are left out" not in warnings_of(ours)


def test_only_the_turbine_downwind_is_waked_and_a_measured_one_never_twice():
    pytest.importorskip("py_wake")
    layout, west = [turbine("Up"), turbine("Down", 300)], cases.wind(np.full(5, 7.0), 270)
    found = assess(layout, west, wakes=True)
    assert found["wake_loss"][0] == pytest.approx(0)
    assert found["wake_loss"][1] > 0.2
    assert "thrust estimated" in warnings_of(found)
    assert assess(layout, west, wakes=True, reference_turbine="Down")["wake_loss"][1] == 0


def test_wakes_of_two_turbines_on_one_spot_are_refused():
    with pytest.raises(InputError, match="'A' and 'B' stand on the same spot"):
        assess([turbine("A"), turbine("B")], wakes=True)


def test_wakes_without_pywake_name_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "py_wake.literature.gaussian_models", None)
    with pytest.raises(InputError, match=r"bess-sizing\[wakes\]"):
        assess([turbine("A")], wakes=True)
