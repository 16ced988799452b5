"""Reports in Word and LaTeX, read back and opened by the programs that they are for."""

import io
import math
import re
import threading
from dataclasses import replace

import docx
import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

from engine.analysis.view import Request
from engine.calibration.estimating import calibrate
from engine.equations.typeset.breaking import fitted, width
from engine.equations.typeset.parts import parts_of
from engine.equations.typeset.statements import equations_latex
from engine.errors import Cancelled, InputError
from engine.exhibits.document import Formulas, Heading, Paragraph
from engine.exhibits.figure import Figure, Panel, Series
from engine.exhibits.sheet import Sheet
from engine.export.pictures import Print, picture
from engine.export.report import FORMS, write_blocks, write_report
from engine.problems.model import ModelProblem
from engine.results.catalogue import presentation
from engine.sources.loading import load_study
from engine.sources.matlab.opening import open_network
from engine.training.study import Study
from tests.engine.calibration.outbreaks import SIR, outbreak
from tests.engine.export.runs import needs, run_of
from tests.engine.export.test_exhibits import text_of
from tests.engine.export.test_networks import shell
from tests.engine.matlab_files import save_workspace
from tests.engine.studies import decay_study

NAMES = (r"\input{x}", "50% & #1", "a<b>_c^d~", "[1] $x$ --", "Москва", "感染", "محمد", "1e-05")
FIGURE = Figure("A line", [Panel("", [Series("", np.arange(2.0), np.arange(2.0))], "Across")])
LONG = " + ".join(f"{k}*a*b^2/(c + {k})" for k in range(2, 14))
FORMULAS = (
    f"({LONG})/(1 + {LONG})*c",
    f"-a*sqrt({LONG}) - b",
    f"c - 2*({LONG})*exp(-({LONG})/500)",
    f"(1 - ({LONG}))^2",
    "*".join(["a*b*c*1.01"] * 20),
)


def lines_of(formula):
    text = f"x' = {formula}\na = 0.7\nb = 1.3\nc = 1.1\nx(0) = 1\nt = 0 .. 1"
    return equations_latex(ModelProblem(text).model)


def matrix(size, entry):
    rows = (" & ".join(entry if i == j else "0" for j in range(size)) for i in range(size))
    return ["V", r"= \begin{bmatrix}" + r" \\ ".join(rows) + r"\end{bmatrix}"]


def awkward_blocks():
    wide = [
        [case, t, *(-1.234567e-11 * k for k in range(1, 21))] for case in "AB" for t in range(15)
    ]
    return [
        *(
            block
            for name in NAMES
            for block in (Heading(name), Paragraph(f"{name}\x00\x1b\udcff."))
        ),
        Sheet(NAMES[0], NAMES[:4], [NAMES[4:], NAMES[:4], ["w" * 150, 1.5e-9, -3, None]]),
        Sheet("Wide", ["Case", "t", *(f"state{k}" for k in range(20))], wide),
        Formulas([matrix(2, r"\dfrac{\beta }{\mathrm{Москва}}"), matrix(9, r"\mu  + \gamma  + 1")]),
        Formulas([line for formula in FORMULAS for line in lines_of(formula)]),
        FIGURE,
    ]


@pytest.fixture(scope="module")
def blocks(tmp_path_factory):
    """The awkward ones, then those of each kind of outcome."""
    save_workspace(workspace := tmp_path_factory.mktemp("matlab") / "net.mat")
    counts = outbreak(1, "poisson", 7)
    outcomes = [*map(run_of, ("names", "primes", "ranges")), open_network(workspace, None)]
    outcomes += [calibrate(counts.problem, counts.plan), load_study("seir")]
    found = awkward_blocks()
    for outcome in outcomes:
        shown, request = presentation(outcome), Request(outcome)
        slow = {"flows", "equilibria", "matters", "r0"} if not isinstance(outcome, Study) else set()
        found += shown.report(request, {part.key for part in shown.parts(request)} - slow)
    # Figures have tests of their own, and would take most of the time.
    others = [block for block in found if not isinstance(block, Figure)]
    return [*others, FIGURE]


def test_word_has_real_tables_captions_and_equations(tmp_path):
    write_blocks(NAMES[2], awkward_blocks(), tmp_path / "r.docx")
    document = docx.Document(tmp_path / "r.docx")
    assert [p.text for p in document.paragraphs if p.style.name == "Heading 1"] == list(NAMES)
    names, *wide = ([[cell.text for cell in row.cells] for row in t.rows] for t in document.tables)
    assert names[:2] == [list(NAMES[:4]), list(NAMES[4:])]
    assert names[3][1:] == ["1.5000×10−9", "−3", "–"]
    assert all(part[0][:2] == ["Case", "t"] and len(part) == 31 for part in wide)
    assert [name for part in wide for name in part[0][2:]] == [f"state{k}" for k in range(20)]
    body = document.element.body
    fields = [field.split()[1] for field in body.xpath("//w:fldSimple/@w:instr")]
    assert fields == ["Table", "Table", "Figure"]
    (square,) = body.xpath("//m:oMath//m:m")
    cells = ["".join(t.text for t in cell.iter("{*}t")) for row in square for cell in row]
    assert cells == ["βМосква", "0", "0", "βМосква"]
    assert body.xpath("//m:f/m:den//m:t[text()='Москва']")
    assert len(document.inline_shapes) == 1


@needs("soffice")
def test_libreoffice_opens_every_kind_of_report(blocks, tmp_path):
    write_blocks("All", blocks, tmp_path / "r.docx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    shell(tmp_path, "soffice", profile, "--headless", "--convert-to", "pdf", "r.docx")
    text = text_of(tmp_path / "r.pdf")
    assert all(name in text for name in NAMES[:5])
    assert "¿" not in text  # its mark for a formula that it cannot read
    assert f"Table {sum(isinstance(block, Sheet) for block in blocks)}." in text


@needs("pdflatex")
def test_pdflatex_sets_every_kind_of_report_within_the_margins(blocks, tmp_path):
    write_blocks("All", blocks, tmp_path / "r.tex")
    log = shell(tmp_path, "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "r.tex")
    assert all(float(by) < 3 for by in re.findall(r"Overfull \\hbox \(([\d.]+)pt", log))
    text = text_of(tmp_path / "r.pdf").replace(" ", "")
    assert all(name in text for name in ("input{x}", "50%&#1", "a<b>_c", "[1]$x$--", "Москва"))
    assert f"Table{sum(isinstance(block, Sheet) for block in blocks)}." in text
    assert all(name in (tmp_path / "r.tex").read_text("utf-8") for name in NAMES[4:])


def value_of(latex, known):
    code = re.sub(r"\\Phi_\{(\d+)\}", r"phi\1", latex.removeprefix("="))
    for old, new in {
        r"\left": "",
        r"\right": "",
        "}{": ")/(",
        r"\dfrac": "1*",
        r"\frac": "1*",
    }.items():
        code = code.replace(old, new)
    code = re.sub(r"^\s*\\,", "", code).replace(r"\sqrt", "sqrt").replace("^", "**")
    code = re.sub(r"\\,|\\times|\\cdot", "*", code).replace("{", "(").replace("}", ")")
    return eval(code, {"sqrt": math.sqrt, "e": math.e}, known)


@pytest.mark.parametrize("formula", FORMULAS, ids=range(len(FORMULAS)))
@pytest.mark.parametrize("room", [25, 40])
def test_a_broken_formula_fits_and_keeps_its_value(formula, room):
    known = {"a": 0.7, "b": 1.3, "c": 1.1}
    expected = eval(formula.replace("^", "**"), vars(math) | known)
    (_, *rows), *named = lines = fitted(lines_of(formula), room)
    for head, *own in reversed(named):
        known["phi" + re.search(r"\d+", head)[0]] = value_of(" ".join(own), known)
    assert value_of(" ".join(rows), known) == pytest.approx(expected)
    assert max(width(parts_of(row)) for line in lines for row in line[1:]) < room


def test_a_matrix_that_is_too_wide_is_given_by_its_entries():
    *entries, rest = fitted([matrix(9, r"\mu + \gamma")], 30)
    assert entries == [[f"V_{{{k},{k}}}", r"= \mu + \gamma"] for k in range(1, 10)]
    assert "otherwise" in rest[1]


def files_in(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def test_latex_replaces_its_own_figures(tmp_path):
    for count in (2, 1):
        write_blocks("T", [FIGURE] * count, tmp_path / "my 100%.tex")
    assert set(files_in(tmp_path)) == {"my 100%.tex", "my-100-figures/01-a-line.pdf"}


@pytest.mark.parametrize("change", ["added", "edited", "copied", "renamed", "a file"])
def test_latex_leaves_the_users_files_alone(change, tmp_path):
    document, folder = tmp_path / "r.tex", tmp_path / "r-figures"
    if change == "a file":
        folder.write_text("mine")
    else:
        write_blocks("T", [FIGURE], document)
    if change in ("added", "edited"):
        (folder / ("mine.pdf" if change == "added" else "01-a-line.pdf")).write_text("mine")
    elif change == "copied":
        (tmp_path / "paper.tex").write_bytes(document.read_bytes())
    elif change == "renamed":
        document.rename(tmp_path / "paper.txt")
    theirs = {name: content for name, content in files_in(tmp_path).items() if name != "r.tex"}
    write_blocks("T", [FIGURE, FIGURE], document)
    assert theirs.items() <= files_in(tmp_path).items()
    assert "{r-figures-2/02-a-line.pdf}" in document.read_text()


def test_a_document_that_cannot_be_replaced_keeps_its_figures(tmp_path, monkeypatch):
    write_blocks("T", [FIGURE], tmp_path / "r.tex")
    before = files_in(tmp_path)

    def full(*_):
        raise OSError(28, "full")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="unchanged"):
        write_blocks("T", [FIGURE, FIGURE], tmp_path / "r.tex")
    assert files_in(tmp_path) == before


@pytest.mark.parametrize("ending", FORMS)
def test_stop_at_any_moment_changes_no_file(ending, tmp_path):
    request, path, shares = Request(decay_study()), tmp_path / f"r{ending}", []
    write_report(request, path, parts={"model"})
    before, calls = files_in(tmp_path), []

    def checkpoint():
        calls.append(None)
        if len(calls) > allowed:
            raise Cancelled

    for allowed in range(100):  # noqa: B007
        calls.clear(), shares.clear()
        try:
            write_report(request, path, checkpoint, {"solution"}, lambda _, s: shares.append(s))
            break
        except Cancelled:
            assert files_in(tmp_path) == before
    assert allowed > 2 and files_in(tmp_path) != before
    assert len(shares) > 2 and shares == sorted(shares)


def test_a_pdf_holds_its_figures_as_drawings(tmp_path):
    write_blocks("T", [FIGURE, FIGURE], tmp_path / "r.pdf")
    (page,) = PdfReader(io.BytesIO((tmp_path / "r.pdf").read_bytes())).pages
    assert not page.images and page.extract_text().count("Across") == 2


def test_a_heading_and_its_first_line_stay_with_their_figure(tmp_path):
    lead = [Heading("Late"), Paragraph("In short.")]
    write_blocks(
        "T", [FIGURE, FIGURE, *lead, FIGURE, Heading("End"), Paragraph("Last.")], tmp_path / "r.pdf"
    )
    first, second = (page.extract_text() for page in PdfReader(tmp_path / "r.pdf").pages)
    assert "Late" not in first and all(words in second for words in ("Late", "In short.", "Last."))


def test_words_figures_have_the_pixels_of_a_saved_picture(tmp_path):
    write_blocks("T", [FIGURE], tmp_path / "r.docx")
    (part,) = docx.Document(tmp_path / "r.docx").part.package.image_parts
    ours, saved = (
        Image.open(io.BytesIO(png)) for png in (part.blob, picture(FIGURE, ".png", Print(175, 300)))
    )
    assert ours.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert np.array_equal(ours, saved.convert("RGB"))


def test_a_latex_figure_has_its_own_markers_and_no_others(tmp_path):
    dots = Series("", np.arange(30.0), np.arange(30.0), "points")
    write_blocks("T", [Figure("Dots", [Panel("", [dots])]), FIGURE], tmp_path / "r.tex")
    dotted, plain = (PdfReader(f).pages[0] for f in sorted((tmp_path / "r-figures").iterdir()))
    called = {args[0] for args, step in dotted.get_contents().operations if step == b"Do"}
    assert called and set(dotted["/Resources"]["/XObject"]) == called
    assert not plain["/Resources"]["/XObject"] and "Across" in plain.extract_text()


def test_a_fits_report_explains_the_model_at_the_fitted_values():
    counts = outbreak(1, "poisson", 7)
    found = calibrate(counts.problem, counts.plan)
    beta, gamma, first = found.estimates

    def told(fit):
        return list(presentation(fit).report(Request(fit), {"r0"}))[3:]

    heading, _, facts, *_ = told(found)
    assert heading.text == "R0, at the fitted values"
    assert facts.rows[0][1] == pytest.approx(beta.value / gamma.value)
    assert facts.rows[0][1] != pytest.approx(0.5 / 0.2, rel=0.05)  # of the first guesses
    loose = replace(found, estimates=(beta, replace(gamma, interval=(0.1, math.inf)), first))
    assert "do not determine gamma" in told(loose)[1].text


def test_stop_does_not_wait_for_the_formula_of_r0(monkeypatch):
    asked, answered = threading.Event(), threading.Event()

    def slow(job):
        asked.set()
        answered.wait(10)
        raise OSError

    def checkpoint():
        assert asked.wait(10)
        raise Cancelled

    monkeypatch.setattr("engine.explaining.formula._asked", slow)
    study = Study(ModelProblem(SIR.format(people=1000).replace("gamma", "slowly")))
    with pytest.raises(Cancelled):
        list(presentation(study).report(Request(study), {"r0"}, checkpoint))
    answered.set()
