import io
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import rc_context
from PIL import Image
from scipy.ndimage import binary_dilation

from engine.analysis.view import Request
from engine.exhibits.combining import combined_figures, unused, with_plot
from engine.exhibits.figure import Figure, Look, Panel, Series, nth_style
from engine.exhibits.limits import limit_text, read_limit
from engine.exhibits.markup import Span, markup_of, read_markup, spans_of
from engine.exhibits.style import AxisStyle, FigureStyle, PanelStyle, SeriesStyle, Styles
from engine.exhibits.styling import figure_key, keyed, styled
from engine.export.exhibits import export_all
from engine.export.figures.page import draw_page
from engine.export.pictures import Print, picture
from engine.results.presentation import Presentation
from engine.storage.session import Session, Usage
from engine.storage.session_reading import open_session
from engine.storage.session_writing import save_session
from tests.engine.export.clipping import faults
from tests.engine.studies import decay_study

X = np.linspace(0, 10, 21)
LINE = Series("I", X, np.exp(-X), colour="train")
LONG = "Cumulative laboratory-confirmed cases per 100,000 inhabitants of the capital"


def figure_of(*panels, title="F", scope="SIR"):
    return keyed(Figure(title, panels), scope)


def setting(figure, **changes):
    panel = PanelStyle(figure.panels[0].key, **changes)
    return Styles().with_figure(FigureStyle(figure_key(figure), panels=(panel,)))


def texts_of(svg):
    return [e.text for e in ElementTree.fromstring(svg).iter() if e.tag.endswith("}text")]


@pytest.mark.parametrize(
    ("typed", "spans"),
    [
        (r"\beta_h (1/day)", [("β",), ("h", -1), (" (1/day)",)]),
        ("t_max, km^2", [("t",), ("max", -1), (", km",), ("2", 1)]),
        ("day^-1", [("day",), ("−1", 1)]),
        (r"$R_{0}$ \Lambda", [("R", 0, True), ("0", -1), (" Λ",)]),
        (r"S_{\mathrm{h}}^*", [("S",), ("h", -1), ("*", 1)]),
        (r"new\_cases", [("new_cases",)]),
        *((same, [(same,)]) for same in ("$5 or $6", r"\frac{a}{", "a_{b", "x^", "<b>&", "\\")),
    ],
)
def test_markup_is_read_as_a_typist_means_it(typed, spans):
    assert spans_of(read_markup(typed)) == tuple(Span(*span) for span in spans)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.text(r"\_^${}aB1 -β%", max_size=14))
def test_any_text_can_be_typed_and_plain_text_stays_plain(text):
    assert spans_of(read_markup(markup_of(text))) == (Span(text),)
    marked = read_markup(text)
    assert read_markup(markup_of(marked)) == marked


@pytest.mark.parametrize(("width", "font"), [(60, 14), (85, 8), (250, 6)])
def test_no_text_is_cut_or_lies_on_another(width, font):
    bars = Series(LONG, np.arange(9.0), np.arange(9.0) * 1e-9, "bars", base=np.zeros(9))
    panels = [
        Panel(LONG, [replace(LINE, x=X * 1.23e7)], LONG, LONG, log_y=True),
        Panel("x" * 70, [bars], categories=[f"Age group {k} to {k + 9}" for k in range(9)]),
        Panel(read_markup(r"\beta_{human}^2 " * 6), [LINE], "Date", x_origin=18300.0),
    ]
    figure = Figure("F", panels, 3, lettered=True, heading=LONG, look=Look(font=font))
    assert faults(figure, width) == faults(replace(figure, height=15), width) == []
    written = "".join(texts_of(picture(figure, ".svg", Print(width)))).replace(" ", "")
    assert written.count(LONG.replace(" ", "")) == 5 and "x" * 70 in written


def test_pixels_have_their_text_where_matplotlib_would_set_it():
    title = read_markup(r"AVATAR $R_0$ \beta_{human}^2 of λ")
    figure = Figure("F", [Panel(title, [LINE], "Days since 1 March", LONG, log_y=True)])
    content = io.BytesIO()
    with rc_context({"text.hinting": "no_hinting"}):
        draw_page(figure, 85, ".svg").savefig(content, format="png", dpi=300)
    ours, theirs = (
        np.array(Image.open(io.BytesIO(png)).convert("L")) < 128
        for png in (picture(figure, ".png", Print(85, 300)), content.getvalue())
    )
    for one, other in ((ours, theirs), (theirs, ours)):
        assert not (one & ~binary_dilation(other, iterations=3)).any()


def test_the_judge_of_clipping_can_fail(monkeypatch):
    monkeypatch.setattr("engine.export.figures.type.Type.measure", lambda self, span: 1.0)
    assert faults(Figure("F", [Panel(LONG, [LINE])]), 60)


def test_text_stays_text_in_svg_and_pdf():
    figure = Figure("F", [Panel(read_markup(r"Rate \beta_{human}"), [LINE], "a_b & $c$")])
    assert {"Rate β", "human", "a_b & $c$"} <= set(texts_of(picture(figure, ".svg", Print())))
    if shutil.which("pdftotext"):
        pdf = picture(figure, ".pdf", Print())
        text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True)
        assert all(words in text.stdout.decode() for words in ("Rate β", "human", "a_b & $c$"))


def test_an_svg_does_not_clip_its_lines_away():
    root = ElementTree.fromstring(picture(figure_of(Panel("", [LINE])), ".svg", Print(85)))
    (window,) = root.findall(".//{*}clipPath/{*}rect")
    assert float(window.get("width")) > 150 and float(window.get("height")) > 100


def test_tiff_has_600_dpi_and_no_transparency():
    image = Image.open(io.BytesIO(picture(figure_of(Panel("", [LINE])), ".tif", Print(85, 72))))
    assert (image.format, image.mode, image.info["dpi"]) == ("TIFF", "RGB", (600, 600))
    assert image.width == pytest.approx(85 / 25.4 * 600, abs=1)


@pytest.mark.skipif(not shutil.which("gs"), reason="needs Ghostscript")
def test_eps_has_the_colours_of_overlapping_bands():
    def band(low, high, role):
        return Series("", X, np.full(21, high), "band", role, base=np.full(21, low))

    bands = [band(0.0, 4.0, "train"), band(1.0, 3.0, "train"), band(2.0, 5.0, "test")]
    figure = Figure("F", [Panel("", bands)], look=Look(grid=False))
    command = ["gs", "-q", "-dSAFER", "-dEPSCrop", "-r100", "-sDEVICE=png16m", "-o", "-", "-"]
    eps = picture(figure, ".eps", Print(85))
    drawn = subprocess.run(command, input=eps, capture_output=True, check=True).stdout
    ours, theirs = (
        np.array(Image.open(io.BytesIO(png)).convert("RGB"), int)[15:185:3, 200]
        for png in (picture(figure, ".png", Print(85, 100)), drawn)
    )
    assert len(np.unique(ours, axis=0)) >= 5
    assert np.mean(np.abs(ours - theirs).max(axis=1) <= 3) > 0.8  # all but the edges


def test_a_line_is_drawn_where_its_limits_and_log_axes_put_it():
    line = Series("", np.array([1e-3, 1e3]), np.array([1e-9, 1e9]), colour="#ff0000")
    dot = Series("", np.array([10.0]), np.array([1e3]), "points", "#0000ff")
    figure = figure_of(Panel("", [line, dot]))
    styles = setting(figure, x=AxisStyle(None, 1, 1e4, True), y=AxisStyle(None, 1, 1e6, True))
    png = picture(styled(figure, styles), ".png", Print(85, 200))
    image = np.array(Image.open(io.BytesIO(png)).convert("RGB"), int)
    red, blue = (np.argwhere(image[..., k] - image[..., 1] > 200) for k in (0, 2))
    middle = (red.min(axis=0) + red.max(axis=0)) / 2  # y = x³ runs from (1, 1) to (100, 1e6)
    assert blue.mean(axis=0) == pytest.approx(middle, abs=2)


def test_settings_follow_a_panel_to_another_run_but_not_to_another_problem_or_state():
    first = figure_of(Panel("Best is 1e-5 at epoch 7", [LINE], "t", "I"))
    later = figure_of(Panel("Best is 0.25 at epoch 12", [LINE], "t", "I"))
    styles = setting(first, y=AxisStyle("Infected"))
    assert styled(later, styles).panels[0].y_label == "Infected"
    for other in (
        figure_of(replace(first.panels[0], key=""), scope="Zika"),
        figure_of(replace(first.panels[0], key="", y_label="S")),
    ):
        assert styled(other, styles).panels[0].y_label != "Infected"

    was = first.panels[0].title
    quoting, bare = (setting(first, title=t, retitled=was) for t in ("MSE 0.00001", "R_0"))
    assert styled(first, quoting).panels[0].title == "MSE 0.00001"
    assert styled(later, quoting).panels[0].title == "Best is 0.25 at epoch 12"
    assert styled(later, bare).panels[0].title == "R₀"


def test_what_a_setting_hides_is_said():
    figure = figure_of(Panel("", [LINE]))
    assert "zero or less" in styled(figure, setting(figure, x=AxisStyle(log=True))).losses[0]
    assert "outside" in styled(figure, setting(figure, y=AxisStyle(high=0.5))).losses[0]
    assert not styled(figure, setting(figure, y=AxisStyle(low=0, high=1))).losses


def test_black_and_white_keeps_twelve_lines_apart():
    lines = [replace(LINE, name=str(k), colour=f"shade {k}") for k in range(12)]
    dots = [Series(f"p{k}", X, X, "points", nth_style(k)[0]) for k in range(8)]
    grey = styled(figure_of(Panel("", lines + dots)), Styles(Look(black_and_white=True)))
    assert len({(s.colour, s.stroke, s.marker) for s in grey.legend()}) == 20


def test_in_black_and_white_a_line_has_not_the_markers_of_the_reference():
    series = [replace(LINE, marker="circle"), Series("Reference", X, X, "points")]
    line, dots = styled(figure_of(Panel("", series)), Styles(Look(black_and_white=True))).legend()
    assert (line.colour, line.marker) != (dots.colour, dots.marker)


def test_applying_to_all_overrides_other_figures_but_hides_nothing():
    series = SeriesStyle("I", "Infected", hidden=True)
    own = FigureStyle("a", Look(85), series=(series,))
    other = FigureStyle("b", Look(130), "Kept", series=(SeriesStyle("I", "Ill"),))
    styles = Styles(figures=(own, other)).shared("a")
    assert styles.look_of("b") == styles.look_of("new") == Look(85)
    assert styles.series_of("b", "I") == SeriesStyle("I", "Infected")
    assert styles.series_of("a", "I") == series and styles.figure("b").heading == "Kept"


def test_dates_are_limits_on_an_axis_of_dates():
    assert limit_text(read_limit("2020-03-01", True), True) == "2020-03-01"
    figure = figure_of(Panel("", [LINE], x_origin=18320.0))  # 28 February 2020
    styles = setting(figure, x=AxisStyle(low=read_limit("2020-03-01", True)))
    assert styled(figure, styles).panels[0].x_range[0] == 2


def test_a_combined_figure_is_saved_exported_and_has_a_legend_without_doubt(tmp_path, monkeypatch):
    study, styles = decay_study(), Styles()
    for name, title in (("I", read_markup("S_h")), ("Mean", "a_b")):
        plot = figure_of(Panel(title, [replace(LINE, name=name)], x_marks=[1]), scope=study.title)
        styles = with_plot(styles, (*styles.combined, unused(styles))[0], plot, {})
    save_session(Session(draft=study, usage=Usage(figures=styles)), tmp_path / "s.h5")
    usage = open_session(tmp_path / "s.h5").usage
    assert not combined_figures(usage.figures, "Another problem")

    monkeypatch.setattr(Presentation, "_applying", lambda self, request: ())
    export_all(Request(study, usage=usage), tmp_path / "all", Print(dpi=72))
    (svg,) = (tmp_path / "all" / "figures").glob("*combined-figure-1.svg")
    wanted = {"(a)", "S", "h", "(b)", "a_b", "I (a)", "Mean (b)"}
    assert wanted <= set(texts_of(svg.read_bytes()))
