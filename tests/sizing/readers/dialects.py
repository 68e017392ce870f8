"""Write one series in a random dialect, for the property and fuzz tests."""

import gzip
import io
import random
import zipfile
from dataclasses import dataclass

import numpy as np
import pandas as pd

ZONE = "Europe/Berlin"
STARTS = (
    "2021-03-27 20:00",
    "2021-10-30 21:00",
    "2020-02-28 18:00",
    "2019-12-31 12:00",
    "2022-05-03 06:00",
    "2018-07-12 22:00",
)
DATES = (
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d-%m-%Y",
    "%d/%m/%y",
    "%m/%d/%y",
    "%d.%m.%y",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%Y%m%d",
)
CLOCKS = ("%H:%M:%S", "%H:%M:%S.000", "%I:%M:%S %p", "24:00")


@dataclass
class Case:
    files: dict
    keys: dict
    expected: pd.Series
    choices: dict


def random_case(seed):
    pick = random.Random(seed)
    c = {
        "step_s": pick.choice([1, 60, 300, 600, 600, 1800, 3600]),
        "time": pick.choice(
            ["text"] * 5 + ["split", "split", "parts", "compact", "epoch", "serial", "offset"]
        ),
        "date": pick.choice(DATES),
        "clock": pick.choice(CLOCKS),
        "unpadded": pick.random() < 0.2,
        "delimiter": pick.choice(",,;;\t "),
        "decimal": pick.choice("..,"),
        "thousands": pick.random() < 0.25,
        "quoted": pick.random() < 0.2,
        "gap": pick.choice(["", "NAN", "-999", "-9999", "9999", "#N/A"]),
        "encoding": pick.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp932"]),
        "newline": pick.choice(["\n", "\r\n", "\r"]),
        "order": pick.choice(["rising"] * 3 + ["falling", "shuffled", "overlapping"]),
        "packing": pick.choice([None, None, "gzip", "zip"]),
        **{
            quirk: pick.random() < 0.3
            for quirk in (
                "title",
                "units",
                "footer",
                "empty_rows",
                "padded",
                "cut_off",
                "local",
                "jitter",
                "at_end",
            )
        },
    }
    c["local"] &= c["time"] not in ("epoch", "offset") and c["order"] in ("rising", "falling")
    c["jitter"] &= c["step_s"] >= 60 and not c["local"]
    c["cut_off"] &= not c["footer"]
    series = _series(pick, c)
    name = {"cp1252": "Leistung Süd", "cp932": "発電出力"}.get(c["encoding"], "Active power")
    name = name.replace(" ", "_") if c["delimiter"] == " " else name
    header, rows = _table(pick, c, series, name)
    if c["order"] == "falling":
        rows.reverse()
    elif c["order"] == "shuffled":
        pick.shuffle(rows)
    halves = (
        [rows[len(rows) // 3 :], rows[: len(rows) // 2]] if c["order"] == "overlapping" else [rows]
    )
    files = {f"part{i}.csv": _bytes(pick, c, header, part) for i, part in enumerate(halves)}
    keys = {"column": pick.choice([name, name.upper(), f" {name.lower()} "])}
    keys |= {"timezone": ZONE} if c["local"] else {}
    keys |= {"stamps": "end"} if c["at_end"] else {}
    return Case(_packed(files, c["packing"]), keys, series, c)


def _series(pick, c):
    rng = np.random.default_rng(pick.randrange(2**32))
    count = pick.choice([30, 100, 400])
    time = pd.date_range(pick.choice(STARTS), periods=count, freq=f"{c['step_s']}s", unit="us")
    values = np.round(np.abs(900 + rng.normal(0, 60, count).cumsum()), pick.choice([0, 1, 2, 3]))
    values[rng.choice(np.arange(1, count - 1), count // 15, replace=False)] = np.nan
    return pd.Series(values, time)


def _table(pick, c, series, name):
    times = series.index + pd.Timedelta(seconds=c["step_s"] * c["at_end"])
    if c["jitter"]:
        times += pd.to_timedelta([pick.randint(-2, 2) for _ in times], unit="s")
    if c["local"] or c["time"] == "offset":
        times = times.tz_localize("UTC").tz_convert(ZONE)
    names = {
        "split": ["Date", "Time"],
        "parts": ["Year", "Month", "Day", "Hour", "Minute", "Second"],
    }
    time_names = names.get(c["time"], ["Timestamp"])
    header = [[*time_names, "Temp", name, "Status"]]
    if c["units"] and c["delimiter"] != " ":
        header.append([*[""] * len(time_names), "degC", "kW", ""])
    rows = [
        [*_time_cells(time, c), _number(pick.uniform(-5, 20), c, 1), _number(value, c, 3), "OK"]
        for time, value in zip(times, series, strict=True)
        if not (np.isnan(value) and not c["local"] and pick.random() < 0.3)
    ]
    return header, rows


def _time_cells(time, c):
    match c["time"]:
        case "parts":
            return list(map(str, time.timetuple()[:6]))
        case "compact":
            return [
                time.strftime(
                    "%Y%m%d%H%M%S"
                    if time.second or c["jitter"] or c["step_s"] < 60
                    else "%Y%m%d%H%M"
                )
            ]
        case "epoch":
            return [str(int(time.timestamp()))]
        case "serial":
            days = (time.tz_localize(None) - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
            return [f"{days:.8f}".replace(".", c["decimal"])]
        case "offset":
            return [time.isoformat()]
    date, clock = time.strftime(c["date"]), time.strftime(c["clock"].replace("24:00", "%H:%M:%S"))
    if c["clock"] == "24:00" and clock == "00:00:00":
        date, clock = (
            (time.tz_localize(None) - pd.Timedelta(days=1)).strftime(c["date"]),
            "24:00:00",
        )
    if c["unpadded"] and c["date"] in ("%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y"):
        date, clock = date.removeprefix("0").replace("/0", "/"), clock.removeprefix("0")
    return [date, clock] if c["time"] == "split" else [f"{date} {clock}"]


def _number(value, c, places):
    if np.isnan(value):
        return c["gap"] or ("NaN" if c["delimiter"] == " " else "")
    text = f"{value:{',' if c['thousands'] else ''}.{places}f}".rstrip("0").rstrip(".")
    return text.translate(str.maketrans(".,", ",.")) if c["decimal"] == "," else text


def _bytes(pick, c, header, rows):
    def line(cells):
        is_quoted = [c["quoted"] or (c["delimiter"] == "," and "," in cell) for cell in cells]
        cells = [
            f'"{cell}"' if quote else cell for cell, quote in zip(cells, is_quoted, strict=True)
        ]
        pad = "  " if c["padded"] and not any(is_quoted) else ""
        return c["delimiter"].join(pad + cell for cell in cells)

    lines = list(map(line, rows))
    if c["empty_rows"]:
        lines.insert(len(lines) // 2, pick.choice(["", c["delimiter"] * (len(rows[0]) - 1)]))
    title = ["North farm, turbine 7", line(["Exported:", "2023-01-15 08:30"]), ""]
    footer = ["", line(["Total", *["123"] * (len(rows[0]) - 1)]), "End of report"]
    lines = title * c["title"] + list(map(line, header)) + lines + footer * c["footer"]
    text = c["newline"].join([*lines, ""])
    if c["cut_off"]:
        whole = line(pick.choice(rows)[:-1])
        text += whole[: pick.randrange(1, len(whole))]
    return text.encode(c["encoding"])


def _packed(files, packing):
    if packing == "gzip":
        return {f"{name}.gz": gzip.compress(raw, mtime=0) for name, raw in files.items()}
    if packing is None:
        return files
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, raw in files.items():
            archive.writestr(zipfile.ZipInfo(name), raw, zipfile.ZIP_DEFLATED)
    return {"export.zip": buffer.getvalue()}
