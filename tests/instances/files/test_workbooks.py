"""Workbooks: typed cells, sheets, formulas, and files that lie about their size."""

import zipfile

import openpyxl
import pytest

from vrpb.instances.reading import read

ROWS = [
    ["Week 12"],
    [],
    [None, "Id", "X", "Y", "Delivery", "Pickup"],
    [None, "depot", 0, 0],
    [None, "007", 1.234, "2,5", 1.125],
    [None, 8, 3, 4.5, None, 7],
]
SHEET = "xl/worksheets/sheet1.xml"


def rewrite(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    changed = change(parts[part])
    assert changed != parts[part]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in {**parts, part: changed}.items():
            archive.writestr(name, content)
    return path


def test_stored_numbers_have_one_reading_and_text_stays_text(book):
    instance = read(book(Notes=[["Nothing here"]], Orders=ROWS), capacity=9)
    assert instance.ids == ("depot", "007", "8")
    assert instance.coordinates.tolist() == [[0, 0], [1.234, 2.5], [3, 4.5]]
    assert instance.demands.tolist() == [0, 1.125, 7]


def test_an_id_keeps_the_zeros_of_its_format(book):
    path = book(Orders=ROWS)
    workbook = openpyxl.load_workbook(path)
    workbook.active["B6"].number_format = "0000"
    workbook.save(path)
    assert read(path, capacity=9).ids[2] == "0008"


def test_two_tables_wait_for_the_sheet_option(book, refusal):
    path = book(Monday=ROWS, Terça=ROWS[:-1])
    assert "'Monday', 'Terça'" in refusal(read, path, capacity=9)
    assert [read(path, capacity=9, sheet=s).customers for s in ("Monday", "terca", "2")] == [
        2,
        1,
        1,
    ]
    assert "no sheet 'Friday'" in refusal(read, path, capacity=9, sheet="Friday")


def test_a_formula_counts_by_its_saved_value_and_never_as_a_blank(book, refusal):
    path = book(Orders=[*ROWS, [None, 9, 1, 1, 0, "=2*3"]])
    assert "row 7, column 'Pickup': the formula '=2*3'" in refusal(read, path, capacity=9)
    rewrite(
        path, SHEET, lambda xml: xml.replace(b"<v />", b"<v>6</v>").replace(b"<v></v>", b"<v>6</v>")
    )
    assert read(path, capacity=9).demands[3] == 6


def test_stated_dimensions_hide_no_rows(book):
    path = rewrite(book(Orders=ROWS), SHEET, lambda xml: xml.replace(b'"A1:F6"', b'"A1:F5"'))
    assert read(path, capacity=9).customers == 2


@pytest.mark.parametrize(
    ("part", "change", "cause"),
    [
        (SHEET, lambda xml: xml + b" " * 65_000_000, "unpacked workbook is larger"),
        (SHEET, lambda xml: xml.replace(b"</row>", b"<c/>" * 7_000_000 + b"</row>", 1), "limit"),
        (SHEET, lambda xml: xml.replace(b'<row r="6"', b'<row r="999999999999"'), "limit"),
        (
            "xl/styles.xml",
            lambda xml: xml.replace(b"<xf ", b"<xf/>" * 400_000 + b"<xf ", 1),
            "limit",
        ),
        (SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "entities"),
        (SHEET, lambda xml: xml[:-200], "no readable"),
    ],
)
def test_swollen_and_broken_workbooks_are_refused(book, refusal, part, change, cause):
    assert cause in refusal(read, rewrite(book(Orders=ROWS), part, change), capacity=9)
