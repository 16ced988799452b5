"""epifit read, and the same choices in train and in a study file."""

import json

TEXT = "Title\nday;land;n\n" + "".join(f"0{d}/02/2020;{x};{d},5\n" for d in (1, 2, 3) for x in "AB")


def test_read_names_the_flag_that_settles_a_doubt(epifit, tmp_path):
    (tmp_path / "t.csv").write_text(TEXT + "04/02/2020;A;NA\n")
    refused = epifit("read t.csv")
    assert (refused.code, refused.out) == (2, "")
    assert "--dates day-first or --dates month-first" in refused.err
    done = epifit("read t.csv --dates day-first --where land=A")
    assert done.out.split()[::2] == ["day,land,n", "2020-02-02,A,2.5", "2020-02-04,A,"]
    assert "Rows left out: above the table (1)" in done.err


def test_train_and_a_study_file_take_the_same_choices(epifit, tmp_path):
    (tmp_path / "t.csv").write_text(TEXT)
    (tmp_path / "s.toml").write_text(
        '[data]\nfile = "t.csv"\ndates = "day-first"\nwhere = "land=B"'
    )
    for source in ("t.csv --dates day-first --where land=B", "s.toml"):
        (run,) = json.loads(epifit(f"train {source} --json --epochs 1").out)["runs"]
        assert run["samples"]["train"] == 3
    assert "not a data file" in epifit("train sir --transpose").err
