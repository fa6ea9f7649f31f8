"""Encodings of text tables, and comments in them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fatiguedb.core.sheets.delimited import read_delimited
from fatiguedb.core.sheets.files import is_delimited, read_start, read_tables
from fatiguedb.core.sheets.problems import BadFile
from fatiguedb.core.sheets.text import decode
from tests.data import CASES

FOREIGN = [
    ("cp932", "応力"),
    ("cp932", "試験片"),
    ("cp932", "サイクル"),
    ("cp932", "破断"),
    ("cp1250", "Naprężenie"),
    ("cp1250", "Złamana"),
    ("cp1250", "Napětí"),
    ("cp1250", "Počet"),
    ("cp1250", "Erő"),
    ("cp1251", "Напряжение"),
    ("cp1251", "МПа"),
    ("cp1253", "Τάση"),
    ("cp1254", "Kırıldı"),
    ("gb18030", "应力"),
    ("cp950", "應力振幅"),
    ("cp949", "응력"),
]
WESTERN = (
    "Größe Durchläufer Maß „Öl“ süß“ Prüfkörper éprouvette Température cœur où après créée "
    "Nº Nºciclos ¿Rotura? Tensão tensões Deformação così più È Ødelagt Spænding Brottgräns "
    "Jännitys määrä N/mm² mm³ µm/m °C ±5°C W/m²·°C ‰ ½ 10×10 Ø8 d’essai «été» 5€ Inconel® –"
)


def sheet(word):
    return f"id,{word} (x),N\r\nA1,400,41000\r\n"


@pytest.mark.parametrize(("codec", "word"), FOREIGN)
def test_another_encoding_is_asked_for_and_then_read(tables_in, codec, word):
    data = sheet(word).encode(codec)
    assert is_delimited(data)
    with pytest.raises(BadFile) as refusal:
        tables_in(data)
    (problem,) = refusal.value.problems
    (answer,) = [each for each in problem.answers if each.value == codec]
    assert (problem.row, answer.name) == (1, "encoding")
    assert f"“{word}”" in answer.label
    (table,) = tables_in(data, encoding=answer.value)
    assert (table.rows[0].cells[1], table.encoding) == (f"{word} (x)", codec)


@pytest.mark.parametrize("word", WESTERN.split())
def test_western_european_text_needs_no_question(word):
    assert decode(sheet(word).encode("cp1252")) == (sheet(word), "cp1252")


def test_utf_8_with_a_stray_byte_is_not_garbled():
    with pytest.raises(BadFile, match="Row 2"):
        decode("N\nDurchläufer\n".encode() + b"20 \xb0C\n")


def test_a_named_encoding_must_fit_and_yields_to_a_byte_order_mark():
    with pytest.raises(BadFile, match=r"Row 2: this is not text in Unicode.*encoding=cp1251"):
        decode("N\nМПа".encode("cp1251"), encoding="UTF8")
    assert decode("МПа".encode("utf-8-sig"), encoding="windows-1251")[0] == "МПа"
    assert decode("径 ㎜".encode("cp932"), encoding="Shift-JIS")[0] == "径 ㎜"


@pytest.mark.parametrize(
    "name", ["klingon", "base64", "zlib", "rot13", "unicode_escape", "idna", "undefined", "a\0"]
)
def test_a_name_that_is_no_text_encoding_is_refused(name):
    with pytest.raises(BadFile, match="is no encoding of text"):
        decode(b"a,b", encoding=name)


def test_the_start_of_a_large_file_may_end_inside_a_character(tmp_path):
    (tmp_path / "file").write_bytes(("応力,Nf\n" + "破断破断破断,1\n" * 20_000).encode("cp932"))
    table, encoding = read_start(tmp_path / "file", "shift_jis")
    assert (table.rows[-1].cells, table.encoding, encoding) == (["破断" * 3, "1"], "cp932", "cp932")


@given(st.binary(max_size=40), st.sampled_from(["", "utf-16", "utf-32", "cp932", "iso2022_jp"]))
def test_any_bytes_are_text_or_are_refused(data, encoding):
    try:
        assert "\0" not in decode(data, encoding=encoding)[0]
    except BadFile as refusal:
        assert refusal.problems


def cells(text):
    return [row.cells for row in read_delimited(text).rows]


def test_a_header_in_a_comment_is_split_to_match_its_rows():
    (table,) = read_tables(CASES / "files" / "commented-header.txt")
    assert [row.cells for row in table.rows[:3]] == [
        ["# rotating bending, bar 3"],
        ["stress amplitude [MPa]", "cycles", "runout"],
        ["400", "41000", "0"],
    ]


@given(
    st.sampled_from("\t;|, "),
    st.sampled_from(["\t", ";", ", ", " | ", "  ", " "]),
    st.sampled_from(["# ", "#", "## ", "// "]),
    st.sampled_from(["# a, b, c, d", "# rig 2; bar 3", "# a|b", "# made on 3 May 2024", "# ----"]),
    st.integers(0, 250),
    st.integers(1, 5),
)
def test_comments_never_decide_the_separator(between, in_header, mark, prose, copies, count):
    names, row = ["Sa [MPa]", "cycles", "runout"], ["400.5", "41000", "0"]
    lines = [prose] * copies + [mark + in_header.join(names)] + [between.join(row), prose] * count
    assert cells("\n".join(lines))[copies:] == [names, *[row, [prose]] * count]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("#,S,N\n1,400,5", [["#", "S", "N"], ["1", "400", "5"]]),
        ("#\tS\tN\n1\t400\t5", [["#", "S", "N"], ["1", "400", "5"]]),
        ("#\tS\tN\n400\t5", [["S", "N"], ["400", "5"]]),
        ("# of cycles,S\n5,400", [["# of cycles", "S"], ["5", "400"]]),
        ("% strain,N\n0.4,5", [["% strain", "N"], ["0.4", "5"]]),
        ("id;S\n#A1;400\n#2;300", [["id", "S"], ["#A1", "400"], ["#2", "300"]]),
        ("# S, N\n# MPa, -\n400\t5", [["S", "N"], ["MPa", "-"], ["400", "5"]]),
        (
            "# bar 3, steel\n# S\n1,5\n2,5\n3,5",
            [["# bar 3, steel"], ["S"], ["1,5"], ["2,5"], ["3,5"]],
        ),
        ("# bar 3\n# S, N\n400,5\n300,9", [["# bar 3"], ["S", "N"], ["400", "5"], ["300", "9"]]),
        ("Report\n# S, N\n400\t5\n300\t9", [["Report"], ["S", "N"], ["400", "5"], ["300", "9"]]),
        ("# S, N\n#REF!\t5\n300\t9", [["S", "N"], ["#REF!", "5"], ["300", "9"]]),
        ("S,N\n400,5\n# 300,9", [["S", "N"], ["400", "5"], ["# 300,9"]]),
    ],
)
def test_what_starts_like_a_comment(text, expected):
    assert cells(text) == expected
