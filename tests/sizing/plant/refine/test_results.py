"""What a result says, and does not claim, where its steps are synthetic."""

import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sizing
from sizing import InputError
from sizing.plant.build import build_plant
from sizing.results.synthetic import notice
from tests.sizing.plant.refine.cases import PER_MINUTE, POWER, SOLAR, WIND, ghi, mast, wind
from tests.sizing.plants import gusty, hourly_years
from tests.sizing.said import page_text, prose

ALLOWED = {**PER_MINUTE, "allowance": 0.002}
SIGMA = {"kind": "sigma", "window": "1min", "max_kw": 25}


def config(*limits, tables=SOLAR, refined=True, **overrides):
    search = {"trials": 6, "allowances": []}
    whole = {**tables, "limits": list(limits), "search": search} | (
        {"refine": {}} if refined else {}
    )
    return sizing.load_config(whole, {k.replace("__", "."): v for k, v in overrides.items()})


@cache
def result():
    return sizing.run(config(ALLOWED, search__bound=True), ghi(days=20))


def given(design, *limits, **keys):
    sizes = {f"battery__{key}": design[key] for key in ("energy_kwh", "power_kw")}
    return config(*limits, controller=design["controller"], **sizes, **keys)


def passes_on_all(design, limits, tables=SOLAR, data=None):
    """On the answer's steps and the rougher ones, each given as if it had been measured."""
    plant = build_plant(config(*limits, tables=tables), ghi(days=20) if data is None else data)
    records = (pd.Series(one.power_kw, one.time) for one in (plant, plant.calmer_and_rougher[1]))
    measured = given(design, *limits, tables=POWER, refined=False)
    return [sizing.simulate(measured, record)["passed"].item() for record in records]


def test_the_cautious_design_is_recommended_and_tops_the_range():
    summary = sizing.summary(result())
    refined, cautious = summary["refined"], summary["refined"]["cautious"]
    assert (refined["from_step_s"], refined["roughness"], summary["data"]["step_s"]) == (
        3600,
        1,
        60,
    )
    assert refined["cost_low"] < summary["cost"] < refined["cost_high"] == cautious["cost"]
    assert cautious["cost"] == 700 * cautious["energy_kwh"] + 1500 * cautious["power_kw"]
    assert summary["recommended"] == "cautious"
    assert passes_on_all(cautious, [ALLOWED]) == [True, True]
    assert passes_on_all(summary, [ALLOWED]) == [True, False]


def test_the_verdict_says_so_even_on_a_short_terminal():
    price = f"${sizing.summary(result())['refined']['cautious']['install_cost']:,.0f}"
    for text in (prose(result(), 25), page_text(result())):
        text = text.replace("\xa0", " ")
        assert "steps of 1 min are synthetic, made from a record at 1 h" in text
        assert re.search(r"likely \$[\d,]+ to \$[\d,]+", text)
        assert re.search(f"Recommended The cautious design, of .*? for {re.escape(price)}", text)
    for text in (prose(result()), page_text(result())):
        assert "Install " not in text
        assert not re.search(r"(Passes|Holds|limit) on this record", text)


def test_no_synthetic_minute_is_a_dated_event():
    failing = given({**sizing.summary(result()), "power_kw": 5}, ALLOWED)
    for one in (result(), sizing.simulate(failing, ghi(days=20))):
        assert sizing.summary(one)["events"] == []
        evidence = page_text(one).partition("To repeat this result")[0]
        assert "Synthetic case 1" in evidence
        assert not re.search(r"\d{4},? \d\d:\d\d", evidence + prose(one))


def test_a_stored_result_says_the_same(tmp_path):
    sizing.save(result(), tmp_path)
    assert sizing.summary(sizing.load_result(tmp_path)) == sizing.summary(result())


def test_the_answer_is_the_same_on_any_number_of_cores():
    one, two = (sizing.run(config(ALLOWED), ghi(days=10), jobs=jobs) for jobs in (1, 2))
    assert sizing.summary(one) == sizing.summary(two)


@pytest.mark.parametrize("limits", [[PER_MINUTE], [PER_MINUTE, SIGMA]])
def test_where_one_event_decides_the_cautious_design_is_guaranteed(limits):
    summary = sizing.summary(sizing.run(config(*limits, controller__kind="tracking"), ghi(days=20)))
    cautious = summary["refined"]["cautious"]
    assert passes_on_all(cautious, limits) == [True, True]
    worst = sizing.simulate(
        given(cautious, PER_MINUTE, tables=POWER, refined=False), gusty(step="1min")
    )
    assert worst["passed"].item()
    assert worst["guaranteed"].item()


def test_with_no_guarantee_on_offer_the_risk_is_named():
    bounded = config(PER_MINUTE, tables=WIND, battery__power_kw=[0, 880])
    summary = sizing.summary(sizing.run(bounded, wind(days=5) / 1.5))
    assert passes_on_all(
        summary["refined"]["cautious"], [PER_MINUTE], WIND, wind(days=5) / 1.5
    ) == [True, True]
    assert "one real event that they lack" in summary["recommended_why"]
    assert "or more after one worse event" in notice(summary)


def test_nothing_is_recommended_if_no_size_on_offer_is_cautious():
    most_kw = 1.05 * result()["power_kw"].item()
    found = sizing.run(config(ALLOWED, battery__power_kw=[0, most_kw]), ghi(days=20))
    summary = sizing.summary(found)
    assert summary["passed"]
    assert [summary["recommended"], *map(summary["refined"].get, ("cautious", "cost_high"))] == [
        None
    ] * 3
    assert "or any amount more" in prose(found)
    assert "within battery.power_kw" in summary["recommended_why"]
    ranges = {"battery.power_kw": [[0, most_kw], [0, 1000]]}
    swept = prose(sizing.sweep(config(ALLOWED, sweep=ranges), ghi(days=20), jobs=1))
    assert re.search(r"cautious designs do, and cost \$[\d,]+; .* found at 1 point", swept)


def test_a_given_design_is_also_judged_on_rougher_steps():
    summary = sizing.summary(result())
    for design, words in ((summary, "fails"), (summary["refined"]["cautious"], "passes")):
        judged = sizing.simulate(given(design, ALLOWED), ghi(days=20))
        assert judged["passed"].item()
        assert f"This design {words} on rougher ones" in prose(judged, 25)


TEN_MINUTES = {"kind": "ramp", "window": "10min", "max_pct": 10, "allowance": 0.01}


def year(*limits, **keys):
    keys = {"tables": WIND, "refine__step": "10min", "search__trials": 2, **keys}
    return sizing.summary(sizing.run(config(*limits, **keys), wind("1h", 365)))


def test_a_whole_year_gives_no_chance_but_that_of_a_proof():
    summary = year(TEN_MINUTES)
    rows = [summary["another_year"], *summary["limits"], *summary["candidates"]]
    rows += summary["another_year"]["options"]
    assert {row["pass_probability"] for row in rows if not row.get("guaranteed")} == {None}
    assert "synthetic" in summary["another_year"]["note"]


def test_a_confidence_means_the_guarantee_or_is_refused():
    summary = year(TEN_MINUTES, search__confidence=0.9)
    assert (summary["guaranteed"], summary["recommended"]) == (True, "confident")
    with pytest.raises(InputError, match="no chance can be told from synthetic steps"):
        year({**SIGMA, "window": "10min"}, search__confidence=0.9)
    with pytest.raises(InputError, match="at least 10 calendar months"):
        sizing.run(config(ALLOWED, search__confidence=0.9), ghi())


@pytest.mark.parametrize(
    ("tables", "data", "limit", "said", "unsaid"),
    [
        (
            SOLAR,
            ghi(),
            PER_MINUTE,
            ['add [refine] with step = "1min"', "guarantee = true"],
            "sample",
        ),
        (WIND, wind(), {**PER_MINUTE, "window": "15min"}, ['step = "5min"'], "sample"),
        (POWER, 50 * wind(), PER_MINUTE, ["refine.sample", "guarantee = true"], "?"),
        (WIND, wind(), SIGMA, ['step = "1min"'], "guarantee"),
        (WIND, wind(), {**PER_MINUTE, "window": "2s"}, ["guarantee = true"], "refine"),
        (
            WIND | {"refine": {"step": "5min"}},
            wind(),
            PER_MINUTE,
            ['set refine.step = "1min"'],
            "add",
        ),
    ],
)
def test_a_rule_finer_than_the_data_is_told_only_what_works(tables, data, limit, said, unsaid):
    with pytest.raises(InputError) as refusal:
        sizing.run(config(limit, tables=tables, refined=False), data)
    assert all(words in str(refusal.value) for words in said)
    assert unsaid not in str(refusal.value)


@pytest.mark.parametrize(
    ("tables", "data"),
    [(SOLAR, ghi(days=5)), (WIND, wind(days=5)), (POWER, hourly_years(0.02))],
)
def test_a_guarantee_needs_no_fine_record(tables, data):
    keys = {"refined": False, "search__guarantee": True, "search__allowances": [0.01]}
    found = sizing.run(config(PER_MINUTE, tables=tables, **keys), data)
    summary = sizing.summary(found)
    fine = sizing.run(config(PER_MINUTE, tables=POWER, **keys), gusty(step="1min"))
    assert (summary["guaranteed"], summary["recommended"]) == (True, "guaranteed")
    assert summary["cost"] == fine["cost"].item()
    judged = given(summary, PER_MINUTE, tables=POWER, refined=False)
    assert sizing.simulate(judged, gusty(step="1min"))["passed"].item()
    # A design that fits the interpolated steps would be worthless.
    assert all(row["guaranteed"] for row in summary["another_year"]["options"] if row["kind"])
    assert "allowances" not in summary
    assert "lifetime cost are understated" in prose(found, 25)
    assert "lifetime cost are understated" in page_text(found)


def test_interpolated_steps_give_no_range_for_a_limit_that_is_not_proved():
    limits = PER_MINUTE, {**SIGMA, "window": "10min", "max_kw": 60}
    found = sizing.run(
        config(*limits, tables=WIND, refined=False, search__guarantee=True), wind(days=5)
    )
    summary = sizing.summary(found)
    assert summary["recommended"] == "guaranteed"
    assert [summary["refined"][key] for key in ("cost_low", "cost_high", "cautious")] == [None] * 3
    assert "rougher" not in prose(found) + page_text(found)


def test_the_range_in_words_holds_its_own_ends_and_a_part_year_is_named():
    refined, text = sizing.summary(result())["refined"], prose(result(), 25).replace(",", "")
    low, high = map(float, re.search(r"likely \$(\d+) to \$(\d+)", text).groups())
    assert low <= refined["install_cost_low"] < refined["install_cost_high"] <= high
    assert "only for the record's seasons" in text
    assert "seasons" not in year(TEN_MINUTES)["recommended_why"]


def test_no_roughness_leaves_the_cautious_design_as_it_was():
    found = sizing.summary(sizing.run(config(ALLOWED, refine__roughness=0), ghi(days=20)))
    assert found["cost"] == 0
    assert passes_on_all(found["refined"]["cautious"], [ALLOWED]) == [True, True]


def test_a_guarantee_does_not_interpolate_for_a_limit_that_it_cannot_prove():
    with pytest.raises(InputError, match="finer than data"):
        sizing.run(config(PER_MINUTE, SIGMA, refined=False, search__guarantee=True), ghi())


def test_charges_alone_get_a_range_and_no_cautious_design():
    limit = {"kind": "ramp", "window": "10min", "charges": [[5, 3000]]}
    found = sizing.run(config(limit, tables=WIND, refine__step="10min"), wind("1h", 10))
    summary = sizing.summary(found)
    assert summary["refined"]["cost_low"] <= summary["cost"] <= summary["refined"]["cost_high"]
    assert (summary["recommended"], summary["refined"]["cautious"]) == (None, None)
    assert "are synthetic" in page_text(found)


def test_a_sweeps_point_is_the_run_with_its_range():
    axes = {"refine.roughness": [1, 1.5]}
    swept = sizing.sweep(config(ALLOWED, sweep=axes), ghi(days=20), jobs=1)
    first, refined = swept.isel({"refine.roughness": 0}), sizing.summary(result())["refined"]
    assert first["cost"].item() == result()["cost"].item() < swept["cost"].max()
    assert first["refined_cost_low"].item() == refined["cost_low"]
    assert first["cautious_power_kw"].item() == refined["cautious"]["power_kw"]
    assert np.isnan(swept["pass_probability"]).all()
    assert "The steps are synthetic" in prose(swept, 25)
    assert "The steps are synthetic" in page_text(swept)


def test_a_sweep_of_guarantees_needs_no_fine_record_either():
    keys = {"search__guarantee": True, "sweep": {"limits.0.max_pct": [10, 20]}}
    swept = sizing.sweep(config(PER_MINUTE, refined=False, **keys), ghi(days=3), jobs=1)
    assert swept["power_kw"].to_numpy().tolist() == [900, 800]
    assert "lifetime cost are understated" in swept.attrs["warnings"]


def test_a_surface_warns_and_the_index_is_of_the_measured_record():
    sizes = {"battery__energy_kwh": [0, 100], "battery__power_kw": [0, 500]}
    controller = sizing.summary(result())["controller"]
    surface = sizing.surface(config(ALLOWED, controller=controller, **sizes), ghi(days=5))
    assert "synthetic steps" in surface.attrs["warnings"]
    keys = {
        "refined": False,
        "search__guarantee": True,
        "controller": {"smoothing": 0.5, "feedback": 0.5, "kind": "reserve"},
    }
    with pytest.raises(InputError, match="coarser than the rule"):
        sizing.surface(config(ALLOWED, **keys), ghi(days=5))
    index = sizing.summary(sizing.fluctuation(config(), ghi("10min")))
    assert index["data"]["step_s"] == 600
    assert any("[refine] was not used" in text for text in index["warnings"])


def test_a_samples_file_is_an_input_like_any_other(tmp_path):
    ghi("1min").to_csv(tmp_path / "campaign.csv")
    sample = {"file": tmp_path / "campaign.csv", "unit": "W/m2"}
    found = sizing.run(config(ALLOWED, refine={"sample": sample}), ghi(days=5))
    assert "campaign.csv" in page_text(found)
    assert tmp_path.name not in page_text(found)
    stood_in = sizing.run(config(ALLOWED, refined=False), ghi(days=5), sample=ghi("1min"))
    assert stood_in["refined_roughness"] == found["refined_roughness"] != 1


@pytest.mark.parametrize(
    ("names", "std"),
    [
        (["Spd80m", "Spd40mStd", "Spd80mStd"], "Spd80mStd"),
        (["WS_Avg (m/s)", "WS_Std (m/s)", "WD_Std"], "WS_Std (m/s)"),
        (["Average Speed", "Standard Deviation", "x"], "Standard Deviation"),
        (["Spd80m", "Spd40mStd", "Spd40m"], None),
    ],
)
def test_inits_offer_runs_once_its_comments_are_removed(cli, names, std):
    speed_ms = mast(days=3)["wind_speed"]
    pd.DataFrame(dict(zip(names, [speed_ms, speed_ms / 9, speed_ms / 8], strict=True))).to_csv(
        "a.csv"
    )
    assert "[refine]" in cli("init", "--data", "a.csv", "--column", names[0]).stdout
    text = Path("sizing.toml").read_text()
    assert sizing.load_config("sizing.toml").refine is None
    Path("sizing.toml").write_text(
        re.sub(r"(?m)^# (\[refine|step =|std_column|count|spacing)", r"\1", text)
    )
    keys = ['limits=[{preset="hokkaido"}]', "search.trials=2", "search.allowances=[]"]
    done = cli("run", "sizing.toml", *(word for key in keys for word in ("--set", key)), "--json")
    assert json.loads(done.stdout)["recommended"] == "cautious"
    assert sizing.load_config("sizing.toml").refine.std_column == std


def test_init_offers_nothing_for_a_fine_file(cli):
    ghi("1min", days=2).to_csv("a.csv")
    assert "refine" not in cli("init", "--data", "a.csv").stdout + Path("sizing.toml").read_text()
