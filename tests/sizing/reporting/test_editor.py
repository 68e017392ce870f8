"""The layout editor, used as a planner would, and checked against `sizing site` on its download."""

import csv
import json
import os
import re
import shutil
import subprocess
import sysconfig
from contextlib import suppress

import numpy as np
import pytest

import sizing
from tests.sizing import site_cases
from tests.sizing.reporting.cases import FORMULA, SCRIPT, TAG
from tests.sizing.site_cases import EAST, NORTH, turbine

CURVE = "speed [m/s],power [kW]\n0,0\n3,0\n8,900\n12,2000\n25,2000\n"
NO_CHARTS = "window.Plotly = { newPlot() {} };"
RIDGE = """
[data]
file = '{data}/mast/mast.csv'
column = "Spd40mN"
start = "2016-06-01"
end = "2017-06-01"
[plant]
kind = "site"
turbine = "patent-1mw"
[site]
direction_column = "Dir78mS"
mast = {{ x_m = 263900, y_m = 6505700, height_m = 40 }}
flow = '{data}/ridge/*.grd'
layout = "my layouts/first.csv"
map_heights_m = [35]
map_cells = 8
"""
FARM = """
[data]
column = "speed"
unit = "m/s"
[plant]
kind = "site"
turbine = "patent-1mw"
[site]
direction_column = "direction"
mast = { x_m = 499700, y_m = 6500100, height_m = 100 }
flow = "run2 *.csv"
layout = "my plans é/first.csv"
map_cells = 8
"""


class Editor:
    def __init__(self, page):
        self.page, self.root = page, page.locator("#layout-editor")
        page.wait_for_selector("body[data-drawn]", timeout=120_000)

    @property
    def total_mwh(self):
        return float(self.page.locator("[data-total-mwh]").get_attribute("data-total-mwh"))

    @property
    def names(self):
        markers = self.page.locator("[data-turbine]")
        return markers.evaluate_all("all => all.map(marker => marker.dataset.turbine)")

    def text(self, selector):
        return self.root.locator(selector).inner_text().replace("\xa0", " ")

    def rows(self, table):
        rows = self.root.locator(f".{table} tbody tr")
        return rows.evaluate_all("all => all.map(r => [...r.cells].map(c => c.textContent))")

    def press(self, label):
        self.root.get_by_role("button", name=label, exact=True).click()

    def marker(self, name):
        return self.page.locator("[data-turbine]").nth(self.names.index(name))

    def middle_px(self, name):
        self.root.locator(".map").scroll_into_view_if_needed()
        box = self.marker(name).bounding_box()
        return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])

    def drag(self, name, by_px, drop=True):
        start = self.middle_px(name)
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*(start + by_px), steps=4)
        if drop:
            self.page.mouse.up()

    def place(self, name, **values):
        self.root.locator(".turbines tbody button").nth(self.names.index(name)).click()
        for key, value in values.items():
            field = self.field(key)
            if key in "xy":
                field.fill(str(value))
                field.press("Enter")
            else:
                field.select_option(str(value))

    def type_in(self, key, text):
        """Key by key, and without leaving the field."""
        self.field(key).click()
        self.page.keyboard.press("Control+a")
        self.page.keyboard.press("Delete")
        self.page.keyboard.type(str(text))

    def field(self, key):
        return self.root.locator(f"[name={key}]")

    def reload_asks(self):
        """If it does ask, the answer is to stay."""
        from playwright.sync_api import Error

        asked = []

        def stay(dialog):
            asked.append(dialog.type)
            dialog.dismiss()

        self.page.on("dialog", stay)
        self.page.evaluate("window.stayed = true; location.reload()")
        for _ in range(1200):
            self.page.wait_for_timeout(50)
            with suppress(Error):  # between two pages
                if asked or self.page.evaluate(
                    "!window.stayed && 'drawn' in document.body.dataset"
                ):
                    break
        else:
            pytest.fail("The page neither asked nor reloaded.")
        self.page.remove_listener("dialog", stay)
        return asked == ["beforeunload"]

    def download(self, folder):
        with self.page.expect_download() as started:
            self.press("Download layout")
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path


def table_in(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def run_in_shell(command, folder):
    """What it prints, and the folder that it says it wrote."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    options = {"env": os.environ | {"PATH": path, "PYTHONUTF8": "1"}, "encoding": "utf-8"}
    done = subprocess.run(command, shell=True, cwd=folder, capture_output=True, **options)
    assert done.returncode == 0, done.stderr
    return " ".join(done.stdout.split()), folder / re.search("Written to (.*)", done.stdout)[1]


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def edit(open_report, tmp_path, monkeypatch):
    """The editor needs no plotly, and the page's charts take seconds to draw."""

    def opened(result, charts=False, **options):
        if not charts:
            monkeypatch.setattr("sizing.reporting.page.get_plotlyjs", lambda: NO_CHARTS)
        sizing.save(result, tmp_path / "out")
        return Editor(open_report(tmp_path / "out", **options))

    return opened


@pytest.fixture(scope="module")
def slope(tmp_path_factory):
    """Two layouts on a field 2 km square, with a lake that holds an island, and a road."""
    folder = tmp_path_factory.mktemp("slope")

    def square(side_m):
        corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
        return [[EAST - 500 + x * side_m / 2, NORTH - 500 + y * side_m / 2] for x, y in corners]

    shapes = [
        {"type": "Polygon", "coordinates": [square(500), square(200)]},
        {"type": "LineString", "coordinates": [[EAST + 700, NORTH - 900], [EAST + 700, NORTH]]},
    ]
    areas = folder / "areas.geojson"
    areas.write_text(json.dumps({"type": "GeometryCollection", "geometries": shapes}))
    layout = [turbine("A"), turbine("B", 400), turbine("C", 0, 500, 50, layout="other")]
    site = {"flow": site_cases.write_fields(folder), "exclusions": str(areas), "setback_m": 20}
    return site_cases.assess(layout, map_heights_m=[110, 300], **site), site


def test_a_plan_on_the_ridge_is_within_two_percent_of_the_command_it_gives(
    edit, shared_data, tmp_path
):
    folder, config = tmp_path / "my layouts", tmp_path / "config.toml"
    (folder / "curves").mkdir(parents=True)
    shutil.copy(shared_data / "curves" / "Vestas_V90_2.0MW.wtg", folder / "curves" / "v90.wtg")
    rows = [f"T{n},{263900 + 50 * n},{6506700 - 350 * n},80,curves\\v90.wtg" for n in (1, 2, 3)]
    (folder / "first.csv").write_text("\n".join(["name,x_m,y_m,hub_height_m,turbine", *rows]))
    config.write_text(RIDGE.format(data=shared_data))
    first = sizing.site(config)
    editor = edit(first, charts=True, width=1200)
    assert editor.total_mwh == pytest.approx(first["annual_energy_mwh"].sum().item())

    px_per_m = (editor.middle_px("T2") - editor.middle_px("T1"))[1] / 350
    editor.drag("T2", px_per_m * np.array([400, 50]))
    assert editor.total_mwh < 0.95 * first["annual_energy_mwh"].sum()  # off the crest
    editor.place("T3", type=1, hub=35, x=263333)
    editor.press("Add turbine")
    saved = editor.download(folder)
    assert [row["turbine"] for row in table_in(saved)] == ["curves\\v90.wtg"] * 2 + [""] * 2
    assert "leave wakes out" in editor.page.locator("section:has(#layout-editor)").inner_text()

    command, wakes = editor.text("code").rsplit(" --set ", 1)
    assert wakes == "site.wakes=true"
    again = sizing.summary(sizing.load_result(run_in_shell(command, tmp_path)[1]))
    assert editor.total_mwh == pytest.approx(again["annual_energy_mwh"], rel=0.02)
    for (name, _, _, energy, factor, *_), own in zip(
        editor.rows("turbines"), again["turbines"], strict=True
    ):
        shown = [float(text.split()[0].replace(",", "")) for text in (energy, factor)]
        assert name == own["name"]
        assert shown == pytest.approx(
            [own["annual_energy_mwh"], 100 * own["capacity_factor"]], 0.02
        )


def test_the_exact_command_gives_the_pages_total_and_leaves_each_study_alone(open_report, tmp_path):
    home = tmp_path / "zq-O'Brien's 風 farm"
    (layouts := home / "my plans é").mkdir(parents=True)
    (home / "wind data").mkdir()
    site_cases.weather().to_csv(mast := home / "wind data" / "mast.csv")
    site_cases.write_fields(home)
    rows = [f"{name},{EAST + east_m},{NORTH},80" for name, east_m in (("A", 0), ("B", 400))]
    (layouts / "first.csv").write_text("\n".join(["name,x_m,y_m,hub_height_m", *rows]))
    (home / "北 ridge.toml").write_text(FARM, "utf-8")
    first = (
        f'sizing site "{home.name}/北 ridge.toml" --out "{home.name}/results/北 ridge" '
        f'--set "data.file={mast}" --set "site.mast={{x_m={EAST}, y_m={NORTH}, height_m=25}}" '
        "--set \"site.points=[{name='the inn', x_m=500100, y_m=6500100, height_m=30}]\""
    )
    studies = [run_in_shell(first, tmp_path)[1]]
    for _ in range(2):  # the second time, from the page that the first command made
        kept = [files_in(study) for study in studies]
        assert not re.search(f"zq-O|{tmp_path.name}", kept[-1]["report.html"].decode())
        editor = Editor(open_report(studies[-1], width=1200))
        editor.drag("B", (30, -40))
        editor.press("Add turbine")
        assert editor.text(".change").endswith("before wakes")
        saved = editor.download(layouts)
        assert f"to get {saved.name}." in editor.text("ol")
        assert "terminal in the folder that holds 北 ridge.toml" in editor.text("ol")

        said, study = run_in_shell(editor.text("code"), home)
        facts = json.loads((study / "summary.json").read_bytes())
        before_mwh, after_mwh = facts["annual_energy_before_wakes_mwh"], facts["annual_energy_mwh"]
        assert after_mwh < before_mwh == pytest.approx(editor.total_mwh, rel=0.001)
        assert f"{after_mwh:,.1f} MWh a year after" in said
        assert f"Before wakes: {before_mwh:,.1f} MWh" in said
        assert [own["name"] for own in facts["turbines"]] == editor.names
        assert [files_in(study) for study in studies] == kept
        studies.append(study)


def test_the_command_avoids_the_studys_folder_and_an_earlier_download(
    edit, open_report, slope, tmp_path
):
    def out_folder(editor):
        return re.search(r"--out (\S+)", editor.text("code"))[1]

    editor = edit(slope[0])
    taken = shutil.copytree(tmp_path / "out", tmp_path / out_folder(editor))
    assert out_folder(Editor(open_report(taken))) != out_folder(editor)
    editor.place("B", x=EAST + 500)
    earlier = editor.download(tmp_path)
    editor.place("B", x=EAST + 600)
    later = editor.download(tmp_path)
    assert earlier != later
    assert f"site.layout={later.name} " in editor.text("code")


LEAVING = {
    "marker": lambda editor: editor.page.mouse.click(*editor.middle_px("B")),
    "finger": lambda editor: editor.page.touchscreen.tap(*editor.middle_px("B")),
    "row": lambda editor: editor.root.locator(".turbines tbody button").last.click(delay=50),
    "ground": lambda editor: editor.page.mouse.click(*(editor.middle_px("B") + 60)),
    "zoom": lambda editor: editor.press("Zoom in"),
    "tab": lambda editor: editor.page.keyboard.press("Tab"),
    "enter": lambda editor: editor.page.keyboard.press("Enter"),
    "heading": lambda editor: editor.page.locator("h1").click(),
    "download": lambda editor: None,
}


@pytest.mark.parametrize("way", LEAVING)
def test_a_typed_position_goes_to_its_turbine_however_the_field_is_left(way, edit, slope, tmp_path):
    for key, to_m in (("x", EAST - 250), ("y", NORTH + 250)):
        editor = edit(slope[0], width=1200, has_touch=True)
        editor.type_in(key, to_m)
        LEAVING[way](editor)
        assert editor.text(".chosen-name") == ("B" if way in ("marker", "finger", "row") else "A")
        spots = [
            {at: float(row[f"{at}_m"]) for at in "xy"}
            for row in table_in(editor.download(tmp_path))
        ]
        assert spots == [{"x": EAST, "y": NORTH, key: to_m}, {"x": EAST + 400, "y": NORTH}]
        editor.press("Undo")
        assert editor.root.get_by_role("button", name="Undo").is_disabled()


@pytest.mark.parametrize("way", ["enter", "tab", "marker", "row"])
def test_a_refused_value_leaves_its_field_and_is_explained(way, edit, slope):
    editor = edit(slope[0], width=1200)
    others = [("", "a number"), ("1e", "a number"), ("50010,5", "no comma")]
    for typed, reason in [(7, "7 is off the map")] * 2 + others:
        editor.place("A")
        assert editor.root.locator("[role=alert]").all_inner_texts() in ([], [""])
        editor.type_in("x", typed)
        LEAVING[way](editor)
        shown_m = EAST + 400 * (way in ("marker", "row"))
        assert editor.field("x").input_value() == f"{shown_m:.0f}"
        (told,) = editor.root.locator("[role=alert]").all_inner_texts()
        assert re.fullmatch(f"A was not moved: .*{reason}.* 498,920.m to 501,080.m east.", told)
    assert len(editor.rows("plans")) == 2


def test_leaving_asks_first_only_while_a_plan_is_not_downloaded(edit, slope, tmp_path):
    editor = edit(slope[0])
    editor.press("other")
    assert not editor.reload_asks()
    editor.type_in("x", EAST - 250)
    assert editor.reload_asks()
    editor.press("Undo")
    assert not editor.reload_asks()

    editor.drag("B", (0, 30))
    editor.download(tmp_path)
    editor.drag("B", (0, 30))
    assert editor.reload_asks()
    editor.press("Copy plan")
    editor.download(tmp_path)
    assert editor.text(".unsaved") == "Not downloaded yet: Plan 3."
    assert editor.reload_asks()
    editor.press("Plan 3")
    editor.download(tmp_path)
    assert not editor.reload_asks()


def test_faults_show_during_a_drag_and_agree_with_the_assessment(edit, slope, tmp_path):
    editor = edit(slope[0])
    editor.drag("B", 0.8 * (editor.middle_px("A") - editor.middle_px("B")), drop=False)
    assert editor.text(".faults") == "B is too close to A."
    editor.page.mouse.up()

    # The lake, just in and out of its setback, its island, the road, and three diameters.
    spots = [(-700, -500), (-769, -500), (-771, -500), (-500, -500), (681, -300), (679, -300)]
    spots += [(0, 184), (0, 185)]
    for east_m, north_m in spots:
        editor.press("Add turbine")
        editor.place(editor.names[-1], x=EAST + east_m, y=NORTH + north_m)
    again = site_cases.assess(str(editor.download(tmp_path)), **slope[1])
    checks = [row[-1].lower() for row in editor.rows("turbines")]
    assert again["excluded"].to_numpy().tolist()[2:] == [1, 1, 0, 0, 1, 0, 0, 0]
    assert ["exclusion" in text for text in checks] == again["excluded"].to_numpy().tolist()
    assert ["too close" in text for text in checks] == again["too_close"].to_numpy().tolist()
    assert editor.total_mwh == pytest.approx(again["annual_energy_mwh"].sum().item(), rel=0.002)


def test_a_spot_outside_the_field_gets_no_figure(edit, slope):
    editor, alone_mwh = edit(slope[0]), slope[0]["annual_energy_mwh"][0].item()
    for change in ({"x": EAST + 1001}, {"hub": 300}):
        editor.place("B", **change)
        assert editor.rows("turbines")[1][3:5] == ["-", "-"]
        assert editor.text(".chosen-yield") == "No figure"
        assert (
            editor.text(".faults") == f"B is outside the flow field at {change.get('hub', 80)} m."
        )
        assert editor.text(".factor") == "Leaves out 1 with no figure"
        assert editor.total_mwh == pytest.approx(alone_mwh)
        editor.press("Undo")
    editor.place("B", x=EAST + 1000)
    assert editor.total_mwh > 2 * alone_mwh


def test_the_keyboard_alone_moves_adds_removes_and_undoes(edit, slope, tmp_path):
    editor = edit(slope[0])
    keys, start_mwh = editor.page.keyboard, editor.total_mwh
    editor.root.get_by_role("button", name="Download layout").focus()
    for key in ("Tab", "Tab", "ArrowUp", "Shift+ArrowLeft"):
        keys.press(key)
    moved = table_in(editor.download(tmp_path))[1]
    assert (float(moved["x_m"]), float(moved["y_m"])) == (EAST + 300, NORTH + 10)

    editor.root.get_by_role("button", name="Add turbine").focus()
    keys.press("Enter")
    assert (editor.names, editor.text(".faults")) == (
        ["A", "B", "T3"],
        "No spacing or exclusion fault.",
    )
    for _ in range(3):
        keys.press("Delete")
    assert (editor.names, editor.total_mwh) == ([], 0)
    assert editor.root.get_by_role("button", name="Download layout").is_disabled()
    for _ in range(6):
        keys.press("Control+z")
    assert (editor.total_mwh, len(editor.rows("plans"))) == (start_mwh, 2)
    keys.press("Control+y")
    assert editor.text(".plan-name") == "Plan 3"


def test_a_finger_drags_a_turbine_and_not_the_page(edit, slope):
    editor = edit(slope[0], has_touch=True, is_mobile=True)
    start, start_mwh = editor.middle_px("A"), editor.total_mwh
    scrolled = editor.page.evaluate("scrollY")
    screen = editor.page.context.new_cdp_session(editor.page)
    for kind, down_px in [("Start", 0), ("Move", 30), ("Move", 60), ("End", None)]:
        points = [] if down_px is None else [{"x": start[0], "y": start[1] + down_px}]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    assert editor.page.evaluate("[scrollY, document.documentElement.scrollWidth]") == [
        scrolled,
        390,
    ]
    assert editor.middle_px("A") - start == pytest.approx([0, 60], abs=1)
    assert editor.total_mwh > start_mwh
    editor.root.get_by_role("button", name="Undo").tap()  # the whole drag is one step
    assert editor.total_mwh == start_mwh


@pytest.mark.parametrize("width", [390, 800, 1200])
def test_a_large_turbines_figures_keep_to_one_line_of_their_cells(width, edit, tmp_path):
    (tmp_path / "big.csv").write_text(CURVE.replace("900", "9000").replace("2000", "15000"))
    large = {"turbine": str(tmp_path / "big.csv"), "rotor_diameter_m": 236}
    layout = [turbine(name, 3000 * at, hub_height_m=150) | large for at, name in enumerate("AB")]
    editor = edit(site_cases.assess(layout), width=width)
    fits = """cell => {
        const text = new Range(), own = cell.getBoundingClientRect();
        text.selectNodeContents(cell);
        const lines = [...text.getClientRects()];
        return lines.length === 1 && lines[0].left >= own.left && lines[0].right <= own.right;
    }"""
    cells = editor.root.locator(".turbines td.figure:visible").all()
    assert len(editor.rows("turbines")[0][3]) == len("12,345 MWh")
    assert {cell.evaluate(fits) for cell in cells} == {True}


def test_plans_stand_side_by_side_and_the_studys_own_never_change(edit, slope):
    editor = edit(slope[0])
    studied = editor.rows("plans")
    editor.place("A", hub=110)
    higher_mwh = editor.total_mwh
    editor.press("Copy plan")
    editor.press("Remove")
    plans = editor.rows("plans")
    assert plans[:2] == studied
    assert [row[:2] for row in plans[2:]] == [["Plan 3", "2"], ["Plan 4", "1"]]
    gain = higher_mwh / slope[0]["layout_annual_energy_mwh"][0].item() - 1
    assert plans[2][4] == f"{100 * gain:+.1f}\xa0%"
    editor.press("Delete plan")
    assert editor.total_mwh == higher_mwh
    editor.press("other")
    assert editor.total_mwh == pytest.approx(slope[0]["layout_annual_energy_mwh"][1].item())
    assert editor.root.get_by_role("button", name="Delete plan").is_disabled()


def test_zooming_and_panning_keep_a_double_click_where_it_was_made(edit, slope):
    editor = edit(slope[0], width=1200)
    editor.press("Zoom in")
    before = editor.middle_px("A")
    editor.page.mouse.move(*(before + 60))
    editor.page.mouse.down()
    editor.page.mouse.move(*(before + 100))
    editor.page.mouse.up()
    assert editor.middle_px("A") - before == pytest.approx([40, 40], abs=1)
    editor.page.mouse.dblclick(*(before - 90))
    assert editor.middle_px("T3") == pytest.approx(before - 90, abs=1)


def test_names_stay_text_and_come_back_from_the_download_for_a_run(edit, tmp_path):
    names = [TAG, FORMULA, SCRIPT, 'say "x", y', "#1", "風車", "007", "Max"]
    (tmp_path / "=big, new.csv").write_text(CURVE)
    layout = [turbine(name, 400 * at, layout=SCRIPT) for at, name in enumerate(names)]
    layout[0] |= {"turbine": "=big, new.csv", "rotor_diameter_m": 88}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path)
        first = site_cases.assess(layout)
    editor = edit(first)
    assert editor.names == [row[0] for row in editor.rows("turbines")] == names
    assert editor.text(".plan-name") == SCRIPT
    assert editor.page.locator("main b").count() == 0
    editor.place("007", type=0)
    saved = editor.download(tmp_path)
    assert not any(cell.startswith("=") for row in table_in(saved) for cell in row.values())

    again = site_cases.assess(str(saved))
    assert again["turbine"].to_numpy().tolist() == names
    assert again["rotor_diameter_m"].to_numpy()[[0, 6]].tolist() == [88, 88]
    assert editor.total_mwh == pytest.approx(again["annual_energy_mwh"].sum().item(), rel=0.002)
    tables = site_cases.config(str(saved)) | {
        "limits": [{"kind": "range", "window": "1h", "max_pct": 100}],
        "search": {"trials": 1, "allowances": []},
    }
    assert sizing.run(tables, site_cases.weather())["rated_kw"] == 2 * 2000 + 6 * 1000


def test_a_turbine_whose_record_is_used_stays_as_it_is(edit):
    layout = [turbine("A"), turbine("B", 400), turbine("A", -900, layout="moved")]
    editor = edit(site_cases.assess(layout, reference_turbine="A"))
    editor.drag("A", (40, 40))
    editor.marker("A").press("Delete")
    assert (editor.names, len(editor.rows("plans"))) == (["A", "B"], 2)
    assert "A stays as it is" in editor.text(".faults")
    editor.press("moved")
    assert editor.root.get_by_role("button", name="Download layout").is_disabled()


def test_keys_wait_for_the_end_of_a_drag(edit, slope):
    editor = edit(slope[0])
    editor.drag("A", (0, -30))
    placed, once_mwh = editor.middle_px("A"), editor.total_mwh
    editor.drag("B", (0, 30), drop=False)
    for key in ("Control+z", "Control+z", "Delete"):
        editor.page.keyboard.press(key)
    editor.page.mouse.move(*(placed + 90))
    editor.page.mouse.up()
    assert editor.middle_px("A") == pytest.approx(placed)
    editor.page.keyboard.press("Control+z")
    assert editor.total_mwh == once_mwh


def test_where_the_nearest_node_is_read_turbines_move_to_spots_with_a_figure(edit, slope, tmp_path):
    site = {"flow": slope[1]["flow"], "flow_lookup": "nearest"}
    editor = edit(site_cases.assess([turbine("A", hub_height_m=50)], **site))
    editor.place("A", x=EAST + 96, y=NORTH - 104)  # beside a step in each direction
    placed, node = editor.middle_px("A"), editor.field("x").input_value()
    editor.place("A", x=float(node) + 0.1)
    assert editor.field("x").input_value() == node
    assert "move in steps" in editor.text(".refusal")
    editor.marker("A").press("ArrowRight")
    assert editor.middle_px("A")[0] > placed[0]
    again = site_cases.assess(str(editor.download(tmp_path)), **site)
    assert editor.total_mwh == pytest.approx(again["annual_energy_mwh"].item(), rel=0.001)


def test_a_hundred_hub_heights_are_read_between_a_few_maps(edit, slope, tmp_path):
    places = [(180 * (n % 10) - 800, 180 * (n // 10) - 800, 25 + 0.9 * n) for n in range(100)]
    layout = [turbine(f"T{n}", *place) for n, place in enumerate(places)]
    editor = edit(site_cases.assess(layout, flow=slope[1]["flow"]))
    editor.drag("T44", (8, -5))
    moved = editor.download(tmp_path)
    again = site_cases.assess(str(moved), flow=slope[1]["flow"])
    assert again["x_m"][44] > EAST + places[44][0]
    shown_mwh = float(editor.rows("turbines")[44][3].split()[0].replace(",", ""))
    assert shown_mwh == pytest.approx(again["annual_energy_mwh"][44].item(), rel=0.005)
    assert editor.page.evaluate("document.documentElement.scrollWidth") == 390
