import csv

from fslogic.formats.notation import parse
from fslogic.formats.tables import csv_lines


def table(*texts, columns=None):
    return list(csv.reader(csv_lines(map(parse, texts), columns)))


def test_columns_are_found_in_written_order():
    assert table("t[a=x, +b]", "u[c=[d=1], ~a]") == [
        ["(type)", "a", "b", "c"],
        ["t", "x", "true", ""],
        ["u", "", "", "[d=1]"],
    ]


def test_kinds_stay_apart():
    assert table("[a='1', b=\"1\", c=1, d=true, +e]")[1] == ["'1'", '"1"', "1", "'true'", "true"]


def test_nothing_is_a_formula():
    header, row = table("['=a'='=1+1', b=+|-, c=@string, d=-3, e=-3..4]")
    assert header[0] == "(=a)"
    assert row == ["'=1+1'", "(+|-)", "(@string)", "-3", "(-3..4)"]


def test_a_row_keeps_what_it_says_beside_its_features():
    assert table("t[a=x] & ~u[]")[1] == ["t[]&~u[]", "x"]


def test_given_columns_make_it_lazy():
    def endless():
        while True:
            yield parse("t[a=x]")

    lines = csv_lines(endless(), ["a", "b"])
    assert [next(lines), next(lines)] == ["a,b\n", "x,\n"]
