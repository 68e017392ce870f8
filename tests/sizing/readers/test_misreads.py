"""Tables that would read without an error, but wrongly."""

import numpy as np
import pandas as pd
import pytest

import sizing
from sizing import InputError
from sizing.readers.columns.units import convert
from sizing.readers.table import headings
from tests.sizing.readers.samples import SPEEDS, column, csv, doubts, rows, start, warned

POWER_KW = np.random.default_rng(0).integers(300, 700, 24).astype(float)


def every_nth(values, every, phase=0):
    sparse = np.full(len(values) * every, np.nan)
    sparse[phase::every] = values
    return sparse


@pytest.mark.parametrize(("every", "stamps"), [(2, "start"), (4, "start"), (4, "end")])
def test_energy_in_every_nth_row_is_that_of_them_all(read, every, stamps):
    energy_kwh = every_nth(POWER_KW * every / 4, every, phase=every - 1 if stamps == "end" else 0)
    first = "2021-03-14 00:15" if stamps == "end" else "2021-03-14"
    record = read(csv(energy_kwh, "E (kWh)", start=first, step="15min"), stamps=stamps)
    assert (start(record), record.step_s) == ("2021-03-14 00:00", 900 * every)
    assert convert(record, 0, "power").tolist() == POWER_KW.tolist()
    assert warned(record, "taken as the energy of all that time")


@pytest.mark.parametrize("keys", [{}, {"step": "1h"}])
def test_sparse_energy_beside_a_full_column(read, keys):
    text = "time,ws (m/s),E (kWh)\n" + rows("{t},7,{v}", values=every_nth([50.0] * 12, 3))
    assert np.nanmean(convert(read(text, column=[2, 3], **keys), 1, "power")) == 100


@pytest.mark.parametrize("filler", [0, np.nan])
def test_sparse_energy_with_zeros_at_night_or_between(read, filler):
    energy_kwh = np.r_[np.zeros(36), np.nan_to_num(every_nth(POWER_KW / 4, 3), nan=filler)]
    record = read(csv(energy_kwh, "E (kWh)", step="5min"))
    assert convert(record, 0, "power").tolist() == [0] * 12 + POWER_KW.tolist()


def test_sparse_energy_under_a_step_that_is_shorter_than_its_own(read):
    text = csv(every_nth([50.0] * 12, 6), "E (kWh)", step="5min")
    assert np.nanmean(convert(read(text, step="15min"), 0, "power")) == 100
    with pytest.raises(InputError, match="has a row only every 30min"):
        read(text, step="20min")


def test_a_plant_that_switches_on_and_off_is_no_sparse_energy(read):
    assert read(csv([0, 50] * 20, "E (kWh)")).step_s == 600


def test_energy_with_gaps_keeps_its_step(read):
    holes = np.where(np.random.default_rng(1).random(96) < 0.5, np.nan, 25.0)
    assert np.nanmean(convert(read(csv(holes, "E (kWh)", step="15min")), 0, "power")) == 100


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_energies_add_up_to_a_longer_step(read, stamps):
    first = "2021-03-14 00:05" if stamps == "end" else "2021-03-14"
    lines = csv(POWER_KW, "E (kWh)", start=first, step="5min").splitlines(True)
    record = read("".join(lines), step="15min", stamps=stamps)
    assert start(record) == "2021-03-14 00:00"
    np.testing.assert_allclose(column(record), POWER_KW.reshape(-1, 3).sum(axis=1))
    # A row that is missing is no energy of zero.
    gapped = read("".join(lines[:2] + lines[3:]), step="15min", stamps=stamps)
    assert column(gapped)[0] == pytest.approx(1.5 * (POWER_KW[0] + POWER_KW[2]))


def test_energies_are_not_spread_over_a_shorter_step(read):
    with pytest.raises(InputError, match="has a row only every 15min"):
        read(csv(POWER_KW, "E (kWh)", step="15min"), step="10min")


def test_energies_of_two_lengths_are_not_averaged_as_one(read):
    text = csv(POWER_KW, "E (kWh)", step="30min") + rows(
        "{t},{v}", "2021-03-14 22:00", "5min", POWER_KW
    )
    with pytest.raises(InputError, match="the step changes"):
        read(text, step="30min")


@pytest.mark.parametrize(
    ("heading", "line"),
    [
        ("issue_time,valid_time", "{i},{t}"),
        ("publishTime,startTime", "{i},{t}"),
        ("RUN_DATETIME,INTERVAL_DATETIME", "{i},{t}"),
        ("evaluated_at,datetime_beginning", "{i},{t}"),
        ("timestamp,forecast_for", "{i},{t}"),
        ("init,time", "{i},{t}"),
        ("reference time (UTC),time", "{i},{t}"),
        ("created_at,time", "{i},{t}"),
        ("forecast_time,target_time", "{i},{t}"),
        ("発表日時,日時", "{i},{t}"),
        ("Issue date,Issue time,Date,Time", "{i:%Y-%m-%d,%H:%M},{t:%Y-%m-%d,%H:%M}"),
        ("issued,Delivery Date,Hour", "{i},{t:%Y-%m-%d,%H}"),
    ],
)
def test_the_time_of_issue_is_not_the_time(read, heading, line):
    times = pd.date_range("2021-03-14 10:00", periods=4, freq="h")
    lines = (line.format(t=t, i=t - pd.Timedelta("30h")) + ",5\n" for t in times)
    record = read(f"{heading},P (kW)\n" + "".join(lines), column="P")
    assert (start(record), doubts(record)) == ("2021-03-14 10:00", [])


@pytest.mark.parametrize(
    ("heading", "line", "is_doubted"),
    [
        ("issue_time,lead_h", "{t},24", True),
        ("Stand,Zeit", "{t},{t:%Y-%m}-15 {t:%H:%M:%S}", True),
        ("created_at,entry", "{t},1", False),
        ("time,max_at", "{t},{t:%Y-%m-%d %H:%M}:31", False),
    ],
)
def test_a_time_that_may_be_of_issue_gets_a_warning(read, heading, line, is_doubted):
    text = f"{heading},P (kW)\n" + rows(line + ",{v}")
    assert warned(read(text, column="P"), "may be when the values were issued") == is_doubted
    assert not doubts(read(text, column="P", time_column=1))


@pytest.mark.parametrize("cell", ["", " ", "NaT", "#REF!", "########", "null"])
def test_rows_with_values_but_no_time(read, cell):
    header, *body = csv(POWER_KW, "P (kW)").splitlines(True)
    for count in (1, 20):
        record = read("".join([header, *body, *[f"{cell},7\n"] * count]))
        assert warned(record, f"line 26: there are values but no time in {count} row")
    inside = read("".join([header, *body[:9], f"{cell},7\n", *body[10:]]))
    assert warned(inside, "line 11: the time cannot be read")


@pytest.mark.parametrize(("cell", "count"), [("", 3), ("########", 40), ("NaT", 1)])
def test_rows_with_no_time_above_the_rest(read, cell, count):
    record = read(csv(POWER_KW, "P (kW)").replace("\n", "\n" + f"{cell},7.5\n" * count, 1))
    assert record.units == {"P (kW)": "kW"}
    assert warned(record, f"line 2: there are values but no time in {count} row")


@pytest.mark.parametrize("footer", [f",{POWER_KW.sum()}\n", "Total,5\nMean,3\n", ",\n,\n"])
def test_a_footer_is_no_row_without_a_time(read, footer):
    assert not doubts(read(csv(POWER_KW, "P (kW)") + footer))


@pytest.mark.parametrize(("every", "step", "coarse"), [(4, "15min", "1h"), (60, "1s", "1min")])
def test_values_held_over_finer_rows(read, every, step, coarse):
    held = np.repeat(POWER_KW, every)[1:]
    held[every * 5 : every * 7] = np.nan
    text = csv(held, "P (kW)", start=pd.Timestamp("2021-03-14") + pd.Timedelta(step), step=step)
    assert warned(read(text), f'set data.step = "{coarse}"')
    assert not warned(read(text, step=coarse), "repeated")
    [warning] = doubts(read(csv(np.repeat(POWER_KW, every), "E (kWh)", step=step)))[-1:]
    assert "counted as more energy" in warning
    assert "data.step" not in warning


@pytest.mark.parametrize("seed", range(5))
def test_rounded_or_switched_values_are_not_held(read, seed):
    rounded = np.random.default_rng(seed).normal(0, 0.3, 3000).cumsum().round() + 500
    for values in (rounded, rounded[:60], np.repeat([0, 900] * 20, 6 + seed)):
        assert not warned(read(csv(values, "P (kW)")), "repeated")


@pytest.mark.parametrize(
    ("name", "encoding"), [("Wiatr ś", "cp1250"), ("Ισχύς", "cp1253"), ("出力", "euc_jp")]
)
def test_an_encoding_overrules_the_guess(read, name, encoding):
    raw = csv(name=name).encode(encoding)
    assert read(raw).values.columns[0] != name
    assert column(read(raw, encoding=encoding, column=name)).tolist() == SPEEDS
    with pytest.raises(InputError, match=r"is not in utf-8: .*Correct data\.encoding"):
        read(raw, encoding="utf-8")


@pytest.mark.parametrize("name", ["latin-99", "base64", "", "a\0"])
def test_an_encoding_that_is_none(name):
    with pytest.raises(InputError, match=r"data\.encoding.*is not an encoding"):
        sizing.inspect("any.csv", encoding=name)


def test_a_unit_in_cp1252_that_detectors_take_for_chinese(read):
    record = read(csv(name="GHI [W/m²],T [°C]").encode("cp1252"), column="GHI")
    assert record.units == {"GHI [W/m²]": "W/m2"}


def test_the_work_of_inspect_is_in_proportion_to_the_columns(tmp_path, monkeypatch):
    calls = []
    normalize = headings.unicodedata.normalize
    monkeypatch.setattr(
        headings.unicodedata, "normalize", lambda *a: calls.append(1) or normalize(*a)
    )

    def work(count):
        names = ",".join(f"T{n} (kW)" for n in range(count))
        (tmp_path / "wide.csv").write_text(f"time,{names}\n" + rows("{t}" + ",{v}" * count))
        calls.clear()
        assert len(sizing.inspect(tmp_path / "wide.csv")["columns"]) == count + 1
        return len(calls)

    assert work(400) < 4.5 * work(100)
