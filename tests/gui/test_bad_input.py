"""Bad input gets a message in place, and nothing typed or trained is lost."""

import h5py
import pytest

from engine.storage.session_reading import open_session
from tests.gui.driving import (
    choose,
    click,
    click_tab,
    control,
    go_to,
    import_dialog,
    paste_into,
    train,
    type_into,
)

MODEL = "S' = -beta*S*I\nI' = beta*S*I\nbeta = 0.3\nS(0) = 0.9\nI(0) = 0.1\nt = 0 .. 9\n"


def assert_refused(window, key, *words):
    """Train, clicked from another step, leads back to the fault."""
    document, wizard = window.document, window.workspace.wizard
    study, runs = document.study, document.runs
    go_to(window, "network")
    assert train(window) is None
    assert wizard.step.key == key
    assert not wizard.step.fault.visibleRegion().isEmpty()
    for word in words:
        assert word in wizard.step.fault.text()
    assert (document.study, document.runs) == (study, runs)


@pytest.mark.parametrize(
    ("text", "words", "marked"),
    [
        (MODEL.replace("= beta*", "= betta*"), ["Line 2", "betta", "beta"], "betta"),
        (MODEL.replace("I(0) = 0.1\n", ""), ["I(0)"], "I"),
    ],
    ids=["misspelt name", "missing initial value"],
)
def test_a_faulty_model(window, run, text, words, marked):
    step = go_to(window, "problem")
    editor = step.model.editor
    click_tab(step.model.tabs, step.model.tabs.widget(1))
    paste_into(editor, text)
    assert_refused(window, "problem", *words)
    assert editor.toPlainText() == text
    (mark,) = editor.extraSelections()
    assert mark.cursor.selectedText().startswith(marked)

    paste_into(editor, MODEL)
    assert not step.fault.isVisible()
    assert not editor.extraSelections()
    mended = train(window)
    assert window.document.runs == (run, mended)


def test_a_split_without_training_samples(window, run):
    go_to(window, "split")
    for path in ("split.validation", "split.test"):
        type_into(control(window, path), 50)
    assert_refused(window, "split", "train")
    assert control(window, "split.test").value() == 50


def test_a_rule_that_is_no_number(window, run):
    click(go_to(window, "train").unfold)
    goal = control(window, "stopping.goal")
    type_into(goal, "0,5")
    assert_refused(window, "train", "Error goal", "0,5")
    assert goal.text() == "0,5"
    type_into(goal, "0.5")
    assert train(window).study.rules.goal == 0.5


def test_a_text_cell(window, dialogs, run, tmp_path):
    path = tmp_path / "counts.csv"
    path.write_text(
        "day,cases\n" + "".join(f"{n},{'many' if n == 7 else n * n}\n" for n in range(30))
    )
    dialogs.answer(path)
    choose(window, "File", "Open data…")
    dialog = import_dialog(window)
    assert 'row 9, column "cases": "many"' in dialog.fault.text()
    assert not dialog.take.isEnabled()
    dialog.reject()
    assert window.document.runs == (run,)


def test_files_that_are_no_session(window, dialogs, run, tmp_path):
    (tmp_path / "letter.h5").write_text("Dear reader")
    with h5py.File(tmp_path / "foreign.h5", "w") as file:
        file["x"] = [1, 2]
    study = window.document.study
    for name in ("letter.h5", "foreign.h5", "absent.h5"):
        dialogs.answer(tmp_path / name, "OK")
        choose(window, "File", "Open…")
        assert name in dialogs.asked[-1]
        assert (window.document.study, window.document.runs) == (study, (run,))
        assert window.isWindowModified()


def test_typed_equations_are_not_replaced_unasked(window, dialogs):
    choose(window, "File", "Type equations")
    paste_into(window.workspace.wizard.step.model.editor, MODEL)
    dialogs.answer("Cancel", "Replace")
    choose(window, "File", "Examples", "SIR")
    assert window.document.study.problem.text == MODEL
    choose(window, "File", "Examples", "SIR")
    assert window.document.study.title == "SIR"


def test_a_mistyped_number_goes_with_its_problem(window, wizard):
    click(go_to(window, "train").unfold)
    type_into(control(window, "stopping.goal"), "abc")
    assert train(window) is None
    window.sources.example("seir")
    assert train(window, epochs=1) is not None


def test_a_number_still_being_typed_is_saved(window, wizard, dialogs, tmp_path):
    click(go_to(window, "train").unfold)
    type_into(control(window, "stopping.goal"), "0.5", enter=False)
    dialogs.answer(tmp_path / "typed.h5")
    choose(window, "File", "Save")
    assert open_session(tmp_path / "typed.h5").draft.stopping.goal == 0.5
