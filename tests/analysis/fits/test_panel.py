import json

import plotly.graph_objects as go
from pytest import approx

from analysis.fits.web.panel import Panel
from fatiguedb.core.plots import style_at
from testing.models import Series, Specimen, Test
from tests.data import CASES, load


def traces(owner):
    return {
        trace["name"]: trace for trace in Panel(owner, None).context()["plots"][0].figure["data"]
    }


def test_every_figure_is_one_that_plotly_accepts(library):
    figures = [
        plot.figure for s in Series.objects.all() for plot in Panel(s, None).context()["plots"]
    ]
    assert len([go.Figure(figure) for figure in figures]) == 8


def test_runouts_are_open_arrows_and_the_line_is_the_fit(library):
    drawn = traces(Series.objects.get(name="K536 600 C"))
    assert {"Ps = 10 %", "Ps = 90 %", "Design, R90C90", "95 % confidence"} < set(drawn)
    assert (len(drawn["Failure"]["x"]), len(drawn["Run-out"]["x"])) == (16, 5)
    assert (drawn["Run-out"]["text"], drawn["Run-out"]["marker"]["symbol"]) == ("→", "circle-open")
    line = drawn["Median"]
    points = [(x, y) for x, y in zip(line["x"], line["y"], strict=True) if x]
    assert [x for x, _ in points] == approx(
        [10**49.51921 * y**-18.62713 for _, y in points], rel=1e-4
    )
    assert drawn["Median, extrapolated"]["line"]["dash"] == "dash"


def test_the_scatter_lines_and_the_band_are_drawn_on_request(library):
    series = Series.objects.get(name="K536 600 C")
    hidden = {name for name, trace in traces(series).items() if trace.get("visible")}
    assert {name.removesuffix(", extrapolated") for name in hidden} == {
        "Ps = 10 %",
        "Ps = 90 %",
        "95 % confidence",
    }
    together = Panel(series.material, None).context()["plots"][0].figure["data"]
    bands = [(each["visible"], each.get("showlegend", True)) for each in together if "fill" in each]
    assert bands == [("legendonly", True), ("legendonly", False)]


def test_no_two_series_look_alike():
    assert len({style_at(place) for place in range(36)}) == 36


def test_the_median_is_shown_first_and_slow_bounds_follow(library, staff):
    series = Series.objects.get(name="K536 400 C")
    first = staff.get(series.get_absolute_url()).text
    assert '"name": "Median"' in first and "R90C90" not in first
    again = f"/series/{series.pk}/curves/?seen={Panel(series, None).stamp}"
    assert f"{again}&amp;bounds" in first
    second = staff.get(f"{again}&bounds").text
    assert "R90C90" in second and "&amp;bounds" not in second


def test_data_without_a_slope_gets_a_reason_and_its_points(series, run_fits, staff):
    load((CASES / "sn" / "same-level.csv").read_bytes(), "a", series=series.name)
    assert "Fit queued" in staff.get(series.get_absolute_url()).text
    run_fits()
    page = staff.get(series.get_absolute_url()).text
    assert "Fit refused" in page and "Test at a second level to get a slope." in page
    assert {name: trace["y"] for name, trace in traces(series).items()} == {"Failure": [300] * 4}


def test_a_poll_gets_the_panel_only_when_it_has_changed(series, staff):
    poll = f"/series/{series.pk}/curves/?seen={Panel(series, None).stamp}"
    assert staff.get(poll).status_code == 204
    Test.objects.create(series=series, stress_amplitude_mpa=300)
    assert "series-changed" in staff.get(poll)["HX-Trigger"]


def test_shear_and_normal_stress_never_share_a_plot(material):
    for loading in ("normal", "shear"):
        Series.objects.create(name=loading, material=material, loading=loading)
        load((CASES / "sn" / "base.csv").read_bytes(), "a", series=loading)
    titles = [
        p.figure["layout"]["yaxis"]["title"]["text"]
        for p in Panel(material, None).context()["plots"]
    ]
    assert titles == ["Stress amplitude (MPa)", "Shear stress amplitude (MPa)"]


def test_a_users_text_stays_text(material, staff, run_fits):
    name = "</script><a href='x'>%{x}"
    Series.objects.create(name=name, material=material)
    load((CASES / "sn" / "base.csv").read_bytes(), "a", series=name)
    Test.objects.update(specimen=Specimen.objects.create(material=material, label=name))
    run_fits()
    assert name not in staff.get(material.get_absolute_url()).text
    figure = json.dumps(Panel(material, None).context()["plots"][0].figure)
    assert "<a " not in figure and "&gt;%{x}" not in figure
