"""A range of cells, one of several blocks, and rows that are left out."""

import openpyxl
import pytest

from engine.errors import InputError
from engine.readers.choices import Choices
from engine.readers.reading import Pasted, read
from engine.sources.loading import load_study

BESIDE = "x,y,,dose,effect\n1,5,,0.1,7\n2,3,,0.2,9\n4,8,,,\n"
STACKED = "Trial A\nx,y\n1,5\n2,3\n\n\nTrial B\ndose,effect,n\n0.1,7,3\n0.2,9,4\n"
ROWS = "day,town,cases\n2020-03-01,A,0\n2020-03-02,B,12*\n2020-03-03,A,31\n2020-03-04,B,47\n"


def columns(source, **choices):
    table = read(Pasted(source) if isinstance(source, str) else source, Choices(**choices)).table
    return {c.name: [c.cell(row) for row in range(table.row_count)] for c in table.columns}


@pytest.mark.parametrize("cells", ["D5:E7", "d5:e7", "$D$5:$E$7", "E7:D5", " D5 : E7 "])
def test_a_range_counts_from_a1_wherever_the_sheet_begins(tmp_path, cells):
    book = openpyxl.Workbook()
    for row, line in enumerate([("id", "x", "y"), (1, 2, 3), (4, 5, 7), (8, 9, 11)], 5):
        for column, cell in enumerate(line, 3):
            book.active.cell(row, column, cell)
    book.save(tmp_path / "b.xlsx")
    assert columns(tmp_path / "b.xlsx", range=cells) == {"x": [2, 5], "y": [3, 7]}


def test_whole_columns_and_whole_rows():
    assert columns(BESIDE, range="A:B") == {"x": [1, 2, 4], "y": [5, 3, 8]}
    assert columns(STACKED, range="2:4") == {"x": [1, 2], "y": [5, 3]}


def test_blocks_are_offered_and_chosen():
    reading = read(Pasted(BESIDE))
    assert [block.cells for block in reading.blocks] == ["A1:B4", "D1:E3"]
    assert "seems to hold 2 tables" in " ".join(reading.notes)
    assert columns(BESIDE, block=2) == {"dose": [0.1, 0.2], "effect": [7, 9]}


def test_blocks_that_cannot_be_read_as_one_are_asked_about():
    with pytest.raises(InputError, match=r"1 in A1:B4, 2 in A7:C10\. .* --block 1 or --block 2"):
        columns(STACKED)
    assert columns(STACKED, block=2)["effect"] == [7, 9]


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1,5\n\n2,3\n\n4,8\n\n7,1\n",
        "a,b,,c,d\n1,5,,2,2\n2,3,,9,1\n",
        "x,y\n1,5\n2,3\n\nx,y\n4,8\n7,1\n",
        "A title\n\nx,y\n1,5\n2,3\n\nSource: ours, 2020\n",
    ],
)
def test_one_table_with_gaps_gets_no_note_on_blocks(text):
    assert "tables" not in " ".join(read(Pasted(text)).notes)


def test_a_row_goes_by_its_number_in_the_file_before_its_cell_spoils_the_column():
    assert columns(f"Title\n{ROWS}", leave_out=("4",))["cases"] == [0, 31, 47]
    assert columns(ROWS, leave_out=("2-3, 5",))["cases"] == [31]


@pytest.mark.parametrize(
    ("condition", "left"),
    [("cases<=0", [31, 47]), ("town != a", [0, 31]), ("day>=2020-03-03", [0])],
)
def test_rows_go_by_a_condition(condition, left):
    assert columns(ROWS, leave_out=("3", condition))["cases"] == left


def test_a_second_file_loses_the_same_samples(tmp_path):
    (tmp_path / "t.csv").write_text("Targets of 2020\n\nt\n10\n25\n31\n")
    found = columns("a,b\n1,2\n3,5\n7,4\n", leave_out=("3",), targets_file=str(tmp_path / "t.csv"))
    assert (found["a"], found["t"]) == ([1, 7], [10, 31])


def test_a_study_file_has_the_keys_and_the_table_remembers_them(tmp_path):
    (tmp_path / "d.csv").write_text(BESIDE + "5,2\n6,0\n")
    (tmp_path / "s.toml").write_text(
        '[data]\nfile = "d.csv"\nblock = 1\nleave_out = [3, "y<=0"]\nlog = ["y"]'
    )
    problem = load_study(tmp_path / "s.toml").problem
    assert problem.samples.inputs.ravel().tolist() == [1, 4, 5]
    assert problem.data.part == "cells A1:B6; without row 3; without the rows with y<=0"
    assert problem.logged == ("y",)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"range": "B3"}, "no range of cells"),
        ({"range": "H1:K9"}, "nothing in H1:K9. Its cells lie in A1:E4"),
        ({"block": 3}, "no block 3. Its blocks are 1 in A1:B4, 2 in D1:E3"),
        ({"block": 1, "range": "A:B"}, "only one"),
        ({"leave_out": ("1",)}, "no sample in row 1; its samples stand in rows 2 to 4"),
        ({"leave_out": ("1-9",)}, "leaves no row"),
        ({"leave_out": ("x>0",)}, "every row"),
        ({"leave_out": ("x>1,5",)}, "cannot be compared"),
        ({"leave_out": ("last",)}, "names no rows"),
    ],
)
def test_a_faulty_choice_is_explained(choices, message):
    with pytest.raises(InputError, match=message):
        columns(BESIDE, **choices)


def test_like_tables_beside_and_below_each_other_are_not_taken_for_one():
    text = "x,y,,x,y\n1,5,,2,2\n2,3,,9,1\n3,4,,,\n,,,,\nx,y,,,\n4,8,,,\n7,1,,,\n"
    with pytest.raises(InputError, match="holds 3 tables"):
        columns(text)
    assert "seems to hold 2 tables" in read(Pasted(text.partition(",,,,")[0])).in_words()
