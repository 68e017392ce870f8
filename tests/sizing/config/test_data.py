"""[data], and config files as editors on any system save them."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sizing import InputError, load_config

FOLDERS = [
    "data",
    "new",
    "temp",
    "Users",
    "users",
    "x64",
    "2024",
    "raw data",
    "Süd",
    "b",
    "r",
]


@settings(max_examples=300)
@given(
    parts=st.lists(st.sampled_from(FOLDERS), min_size=1, max_size=3),
    separator=st.sampled_from(["/", "\\", "\\\\"]),
    quote=st.sampled_from("\"'"),
    ending=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    space=st.sampled_from([" ", "\xa0", "\t"]),
)
def test_any_saved_form_loads_the_same(parts, separator, quote, ending, encoding, newline, space):
    path = separator.join(parts) + separator * ending
    lines = [
        '# the mast\'s "north" boom',
        "[data]",
        f"file{space}={space}{quote}{path}{quote}  # C:\\new",
        'column = "Außen"',
        "",
    ]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder).resolve() / "farm.toml"
        file.write_bytes(newline.join(lines).encode(encoding))
        data = load_config(file).data
    assert (Path(data.file), data.column) == (file.parent.joinpath(*parts), "Außen")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r"C:\data\u2024\new.csv", r"C:\data\u2024\new.csv"),
        (r"\\server\share", r"\\server\share"),
        (r"a \"b\" \\ \u00b0", 'a "b" \\ °'),
    ],
)
def test_backslashes_are_escapes_only_where_all_of_them_can_be(tmp_path, typed, meant):
    (tmp_path / "a.toml").write_text(f'[data]\ncolumn = "{typed}"')
    assert load_config(tmp_path / "a.toml").data.column == meant


def test_times_may_be_toml_dates_or_years(tmp_path):
    (tmp_path / "a.toml").write_text(
        "[data]\nstart = 2016-06-01\nend = 2017\nfirst_time = 2016-01-01T06:00:00+09:00\n"
        "exclude = [[2016-07-01, 2016-07-02 12:00:00]]\n"
    )
    config = load_config(tmp_path / "a.toml")
    data = config.data
    assert (data.start, data.end, data.first_time) == (
        "2016-06-01",
        "2017",
        "2016-01-01T06:00:00+09:00",
    )
    assert data.exclude == (("2016-07-01", "2016-07-02T12:00:00"),)
    assert load_config(config.as_dict()) == config


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"start": "01/06/2016"}, "year first"),
        ({"start": 2017, "end": 2016}, "must come after"),
        ({"exclude": ["2016-06-01"]}, "pairs"),
        ({"exclude": [[2017, 2016]]}, "must come after"),
        ({"file": "a.csv", "example": "synthetic-wind"}, "not both"),
        ({"timezone": "Pacific Time"}, "not a time zone"),
    ],
)
def test_bad_keys(keys, words):
    with pytest.raises(InputError, match=words):
        load_config({"data": keys})
