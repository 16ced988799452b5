"""Tables as people have them read as their clean forms do."""

import numpy as np
import openpyxl
import pytest

from engine.errors import Cancelled, InputError
from engine.readers.choices import Ambiguous, Choices
from engine.readers.reading import Pasted, read

CLEAN = {"t": [1.0, 2.0, 3.0], "y": [0.5, -1200.25, 3e-7]}


def cells(table):
    return {c.name: [c.cell(row) for row in range(table.row_count)] for c in table.columns}


def of_text(text, **choices):
    return cells(read(Pasted(text, "t.csv"), Choices(**choices)).table)


@pytest.mark.parametrize(
    "text",
    [
        "t,y\n1,0.5\n2,-1200.25\n3,3e-7",
        't,y\n1,0.5\n2,"-1,200.25"\n3,3E-07\n',
        "t;y\n1;0,5\n2;−1.200,25\n3;3,0E-7\n",
        "t;y\n1;50%\n2;-1\u202f200,25\n3;3×10⁻⁷\n",
        "sep=;\nt;y\n1;0.5\n2;(1'200.25)\n3;3D-7\n",
        "t\ty\t\n1\t0.5\t\n\n2\t-1200.25\t\n3\t3e-7\t\n\t\t\n",
        "  t      y\n  1    0.5\n  2 -1200.25\n  3   3e-7\n",
        '# made by me, on a 3.5" disk\n# t y\n1 0.5\n# a remark\n2 -1200.25\n3 3e-7\n',
        "% t y\n1 0.5\n2 -1200.25\n3 3e-7\n",
        "#t,y\n1,0.5\n2,-1200.25\n#2.5,9\n3,3e-7\n",
        "Cases, by day\nExported,2024-01-01\n\nt,y\n1,0.5\n2,-1200.25\n3,3e-7\n",
        "My table\nt,y\n(days),(people)\n1,0.5\n2,-1200.25\nt,y\n3,3e-7\n",
        ",,\n,t,,y\n,1,,0.5\n,2,,-1200.25\n,3,,3e-7\n",
        "t,y\n1,0.5\n2,-1200.25\n3,3e-7\nTotal,-1199.75\n\nSource: WHO, 2020\n",
        "t,y\n1,0.5\n2,-1200.25\n3,3e-7\n,-1199.75\n",
        "| t | y |\n|---|---|\n| 1 | 0.5 |\n| 2 | -1200.25 |\n| 3 | 3e-7 |\n",
        '(* made *)\n{{"t", "y"}, {1, 1/2},\n {2, -1200.25`}, {3, 3.`16.*^-7}}',
    ],
)
def test_an_ordinary_form_reads_as_the_clean_one(text):
    assert of_text(text) == CLEAN


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,2\n3,4\n", {"Column 1": [1, 3], "Column 2": [2, 4]}),
        ("My data\n1,2,3\n4,5,6\n", {"Column 1": [1, 4], "Column 2": [2, 5], "Column 3": [3, 6]}),
        ("x\n1,5\n2,25\n", {"x": [1.5, 2.25]}),
        ('"a" "b"\n"r1" 1 2\n"r2" 3 4\n', {"Row": ["r1", "r2"], "a": [1, 3], "b": [2, 4]}),
        ("a,a,a (2)\n1,2,3\n4,5,6", {"a": [1, 4], "a (3)": [2, 5], "a (2)": [3, 6]}),
        ("a,b\n1,NA\n2,\n#N/A,NaN\n4,5", {"a": [1, 2, None, 4], "b": [None, None, None, 5]}),
        ("code,n\nNA,1\nDE,2\n", {"code": ["NA", "DE"], "n": [1, 2]}),
        ("#,n\n#1,5\n#2,6\n", {"#": ["#1", "#2"], "n": [5, 6]}),
        ("# of cases,% ill\n1,5\n2,6\n", {"# of cases": [1, 2], "% ill": [5, 6]}),
        ('"two\nlines",b\n1,2\n3,4', {"two\nlines": [1, 3], "b": [2, 4]}),
        ("Day  In bed\n1    3\n2    8\n", {"Day": [1, 2], "In bed": [3, 8]}),
        ("Land,2019,2020\nA,5,6\nB,7,9\n", {"Land": ["A", "B"], "2019": [5, 7], "2020": [6, 9]}),
        ("name,n\nAnna,1\nMaxine,2\n", {"name": ["Anna", "Maxine"], "n": [1, 2]}),
        ("id,n\n2020_1,1\n2020_2,2\n", {"id": ["2020_1", "2020_2"], "n": [1, 2]}),
        ("a;b\n349,183;0,5\n1,000;2\n", {"a": [349.183, 1], "b": [0.5, 2]}),
        (
            "Land,Lat,1/30/20,1/31/20,2/1/20\nA,3.5,1,2,3\nB,4.5,4,5,6\n",
            {"Date": ["2020-01-30", "2020-01-31", "2020-02-01"], "A": [1, 2, 3], "B": [4, 5, 6]},
        ),
        (
            "t,0,1,2,3,4,5,6,7,8,9\ny,9,8,7,6,5,4,3,2,1,0\n",
            {"t": list(range(10)), "y": list(range(10))[::-1]},
        ),
    ],
)
def test_the_layout_is_found(text, expected):
    assert of_text(text) == expected


@pytest.mark.parametrize(
    "spelt",
    [
        *("2020-03-14", "2020/3/14", "14/03/2020", "3/14/20", "14.03.2020 00:00:00", "14-Mar-20"),
        *("March 14th, 2020", "Sat, 14 Mar 2020", "14. März 2020", "2020-03-14T01:00:00+01:00"),
        *("20200314", "2020-W11-6", "3/14/2020 12:00 AM", "14MAR2020", "2020年3月14日"),
    ],
)
def test_dates(spelt):
    assert of_text(f"date;n\n{spelt};1\n{spelt};2")["date"] == ["2020-03-14"] * 2


@pytest.mark.parametrize(
    ("text", "setting", "readings"),
    [
        ("d,n\n01/02/2020,1\n", "dates", ["2020-02-01", "2020-01-02"]),
        ("d;n\n1.234;1\n987;2\n", "decimal", [1.234, 1234]),
        ("d\tn\n1,234\t1\n987\t2\n", "decimal", [1234, 1.234]),
    ],
)
def test_what_no_cell_settles_is_asked(text, setting, readings):
    with pytest.raises(Ambiguous, match=f'row 2, column "d".*--{setting} ') as asked:
        of_text(text)
    assert [of_text(text, **{setting: o})["d"][0] for o in asked.value.options] == readings


@pytest.mark.parametrize(
    "text", ["1 200\n2 500\n", "id code\n1 007\n2 012\n", "t y\n1 200\n2\n3 400\n"]
)
def test_spaces_that_may_part_cells_or_thousands_are_asked(text):
    with pytest.raises(Ambiguous, match="--separator none or --separator space"):
        of_text(text)
    assert len(of_text(text, separator="none")) == 1


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"950\n1 200\n", "mark thousands"),
        (b"Date,n\n43899,1\n43900,2\n", '"Date" was read as numbers'),
        ("Région,Décès\nCôte,1\n".encode() + b"No\xebl,2\n", "row 3: an unreadable character"),
    ],
)
def test_a_doubtful_reading_is_reported(tmp_path, content, words):
    (tmp_path / "t.csv").write_bytes(content)
    assert words in read(tmp_path / "t.csv").in_words()


def test_a_late_cell_settles_a_long_column():
    text = "d\tn\n" + "01/02/2020\t1.234\n" * 40_000 + "13/02/2020\t0,5\n"
    assert {name: values[20_000] for name, values in of_text(text).items()} == {
        "d": "2020-02-01",
        "n": 1234,
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("a,b\n1,2\n3,4,5\n6,7\n", "row 3: 3 cells stand under 2 names"),
        ('a,b\n1,2\n3,"4\n5,6\n', "row 3: a quotation mark is never closed"),
        ("a b c\n1 2 3\n4 5\n6 7 8\n7 8 9\n", "row 3 has 2 cells"),
        ("{{1, 2}, {3, 4}", "Check its braces"),
        ("a\x00b\x01", "is not text"),
    ],
)
def test_a_fault_names_its_place(text, words):
    with pytest.raises(InputError, match=words):
        of_text(text)


@pytest.mark.parametrize("row", [2, 3, 5])
def test_a_mistyped_cell_is_never_dropped_or_guessed(row):
    lines = ["a,b", "1,1", "2,2", "3,3", "4,4"]
    lines[row - 1] = "7,12*"
    table = read(Pasted("\n".join(lines))).table
    assert (table.row_count, table.roles()) == (4, (("a",), ("b",)))
    with pytest.raises(InputError, match=rf'row {row}, column "b": "12\*" is not a number'):
        table.column("b").numbers()


def test_each_detection_can_be_overridden():
    text = "x,y\na,1\nb,2\nTotal,3\n"
    assert [(e.line, e.reason) for e in read(Pasted(text)).left_out] == [(4, "total")]
    assert of_text(text, keep_totals=True)["y"] == [1, 2, 3]
    assert of_text(text, where="x=B") == {"x": ["b"], "y": [2]}
    assert of_text("5,6\n1,2\n3,4", header=1) == {"5": [1, 3], "6": [2, 4]}
    assert of_text("a,1,2\nb,3,4", transpose=True) == {"a": [1, 2], "b": [3, 4]}
    assert of_text("1,5\n2,5", separator="none") == {"Column 1": [1.5, 2.5]}


def test_row_numbers_are_no_input_unless_there_is_no_other():
    assert read(Pasted(",a,b\n0,1,2\n1,3,4")).roles() == (("a",), ("b",))
    assert read(Pasted(",b\n0,2\n1,4")).roles() == (("Row",), ("b",))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((e, ["Fälle", "β₁"]) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        ("cp1252", ["Année", "Température °C"]),
        ("cp1250", ["Počet případů", "Úmrtí ve městě"]),
        ("cp1251", ["День наблюдения", "Число заболевших"]),
        ("cp932", ["日付と時刻", "新規の感染者数"]),
        ("mac_roman", ["Année", "Décès à l'hôpital"]),
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, names, end):
    (tmp_path / "t.csv").write_bytes(end.join([",".join(names), "1,2", "3,4"]).encode(encoding))
    assert cells(read(tmp_path / "t.csv").table) == {names[0]: [1, 3], names[1]: [2, 4]}


def test_a_long_file_keeps_every_bit_and_can_be_cancelled():
    values = np.random.default_rng(0).normal(size=(30_000, 3))
    lines = [",".join(map(repr, row)) for row in values.tolist()]
    lines[20_000], values[20_000] = "1,,2", (1, np.nan, 2)
    source = Pasted("\n".join(["a,b,c", *lines]))
    np.testing.assert_array_equal([c.values for c in read(source).table.columns], values.T)

    def pace(share):
        if 0.2 < share < 0.9:
            raise Cancelled

    with pytest.raises(Cancelled):
        read(source, pace=pace)


BY_SEX = {"Day": [1, 2], "Ill M": [3, 5], "Ill F": [4, 6], "Dead M": [0, 1], "Dead F": [1, 2]}
BY_SEX_ROWS = "1,3,4,0,1\n2,5,6,1,2\n"
T_AND_Y = {"t": [1, 2], "y": [2, 3]}
UNNAMED = {"Column 1": [1, 3], "Column 2": [2, 4]}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",Ill,,Dead,\nDay,M,F,M,F\n" + BY_SEX_ROWS, BY_SEX),
        ("Day,Ill,,Dead,\n,M,F,M,F\n" + BY_SEX_ROWS, BY_SEX),
        (",Ill,Ill,Dead,Dead\n,M,F,M,F\nDay,,,,\n" + BY_SEX_ROWS, BY_SEX),
        ("t,y\nhours,ng/mL\n1,2\n2,3\n", T_AND_Y),
        ("t,y\n#date,#affected+infected\n1,2\n2,3\n", T_AND_Y),
        ("    t     y\n    _    ___\n\n    1     2\n    2     3\n", T_AND_Y),
        ("t,y\nTotal,5\n1,2\nSubtotal,2\n2,3\nMean,2.5\nSD,0.7\nN,2\n", T_AND_Y),
        (",0\n0,1.5\n1,2.5\n", {"Row": [0, 1], "0": [1.5, 2.5]}),
        ("1990,1995\n1991,2100\n", {"Column 1": [1990, 1991], "Column 2": [1995, 2100]}),
        ("1,<5\n2,6\n3,7\n", {"Column 1": [1, 2, 3], "Column 2": ["<5", "6", "7"]}),
        ("1 000\n2 500\n", {"Column 1": [1000, 2500]}),
        ("-1 000.5\n2 500\n", {"Column 1": [-1000.5, 2500]}),
        ("t y\n1 200\n2 500\n", {"t": [1, 2], "y": [200, 500]}),
        ("1 20\n2 050\n", {"Column 1": [1, 2], "Column 2": [20, 50]}),
        ("a,b\n1 000,5\n2 500,6\n", {"a": [1000, 2500], "b": [5, 6]}),
        ("t,y\n1,2\n2,3\nMin,2\nMax,3\nSD,1\nN,2\n", T_AND_Y),
        ("Day Total cases\n1 2\n3 4\n", UNNAMED),
        ("x = [1 2; 3 4];", UNNAMED),
        ("array([[1, 2],\n       [3, 4]])", UNNAMED),
        ("Out[3]= {{1, 2}, {3, 4}}", UNNAMED),
        ("Day\t1\t2\t3\t4\nIll\t3\t8\t26\t76\n", {"Day": [1, 2, 3, 4], "Ill": [3, 8, 26, 76]}),
        ("name,n\nAnna,1\nMax,5\n", {"name": ["Anna", "Max"], "n": [1, 5]}),
        ("age,n\na,1\nb,2\nc,4\nAll ages,7\n", {"age": ["a", "b", "c"], "n": [1, 2, 4]}),
        ("r,n\nA,1\nA Total,1\nB,2\nB Total,2\nGrand Total,3\n", {"r": ["A", "B"], "n": [1, 2]}),
        ("sex,n\nTotal,3\nF,1\nTotal,4\nF,2\n", {"sex": ["Total", "F"] * 2, "n": [3, 1, 4, 2]}),
        ("year_week\n2020-01\n2020-13\n", {"year_week": ["2019-12-30", "2020-03-23"]}),
        ("season,n\n2009-10,1\n2010-11,2\n", {"season": ["2009-10", "2010-11"], "n": [1, 2]}),
        (
            "State,Land,Lat,Long,1/22/20,1/23/20,1/24/20\n,A,3.5,6.5,0,1,2\n",
            {"Date": ["2020-01-22", "2020-01-23", "2020-01-24"], "A": [0, 1, 2]},
        ),
    ],
)
def test_exports_and_print_outs(text, expected):
    assert of_text(text) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("t,y\n1,<5\n2,<5\n3,<5\n4,9\n", '"<5" is not a number'),
        ("{{0, 1}, {1, 2 Pi}}", '"2 Pi" is not a number'),
        ("t,y\n1,20-03-14\n2,20-03-15\n3,20-03-16\n", "the year may stand first"),
        ("x =\n\n   1.0e+03 *\n\n  0.0010  1.2000\n  0.0020  2.4000\n", "row 3: .* scaled"),
    ],
)
def test_what_would_give_other_numbers_is_a_fault(text, words):
    with pytest.raises(InputError, match=words):
        read(Pasted(text)).table.columns[-1].numbers()


def test_a_label_merged_down_holds_for_each_row(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Region", "t", "y"], ["N", 1, 3], [None, 2, 5], ["S", 1, 7], [None, 2, 9]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.active.merge_cells("A4:A5")
    book.save(tmp_path / "t.xlsx")
    assert cells(read(tmp_path / "t.xlsx", Choices(where="Region=S")).table)["y"] == [7, 9]


@pytest.mark.parametrize(("mark", "decimal"), [(",", "."), (";", ","), ("\t", "."), (" ", ".")])
def test_a_long_file_of_dates_text_and_numbers(mark, decimal):
    count = 30_000
    days = [str(np.datetime64("2020-01-01") + row // 30) for row in range(count)]
    places = [("NA", "Korea, South", "Chad")[row % 3] for row in range(count)]
    values = np.random.default_rng(0).normal(size=count).tolist()
    values[15_000] = None
    rows = [
        [day, f'"{place}"', repr(value).replace(".", decimal) if value else "NA"]
        for day, place, value in zip(days, places, values, strict=True)
    ]
    text = "\n".join(map(mark.join, [["day", "place", "y"], *rows]))
    assert of_text(text) == {"day": days, "place": places, "y": values}


def test_a_space_within_the_last_cell_does_not_outweigh_the_commas():
    table = read(Pasted("cases,quarter\n12,2020 Q1\n340,2020 Q2\n56,2020 Q3\n")).table
    assert table.column("cases").values.tolist() == [12, 340, 56]
