import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fatiguedb.core.sheets.problems import BadFile
from testing.formats.choices import Choices
from testing.formats.loads.tensors import read_tensors
from tests.load_files import answering, parts, workbook, written

HEADER = "node,step,SXX,SYY,SZZ,SXY,SYZ,SZX"
# Each value spells its node, step and component.
VALUES = np.array(
    [[[100 * n + 10 * s + c + 0.5 for c in range(6)] for s in range(5)] for n in (7, 3)]
)
LINES = [
    f"{node},{step + 1}," + ",".join(map(str, VALUES[at, step]))
    for at, node in enumerate((7, 3))
    for step in range(5)
]


@pytest.fixture
def read(tmp_path):
    def read(lines=LINES, header=HEADER, change=str, **options):
        path = tmp_path / "export.csv"
        path.write_text(change("\n".join([header, *lines]) + "\n"), "utf-8")
        return read_tensors(path, **options)

    return read


def codes(found):
    return [each.code for each in found.warnings]


@pytest.mark.parametrize(
    ("header", "order"),
    [
        (HEADER, "012345"),
        ("Node Label,Frame,S.S11,S.S22,S.S33,S.S12,S.S13,S.S23", "012354"),
        ("Node Number,Time (s),SX,SY,SZ,SXY,SYZ,SXZ", "012345"),
        ("Grid ID,Subcase,Normal-X,Normal-Y,Normal-Z,Shear-XY,Shear-YZ,Shear-ZX", "012345"),
        ("NID,Crank angle (deg),τ_yx,sigma_yy,σzz,Stress XX,tau_zy,ZX", "312045"),
    ],
)
def test_the_usual_headers_name_the_components(read, header, order):
    found = read(header=header)
    assert found.nodes == ["7", "3"]
    assert found.stress_mpa[..., list(map(int, order))].tolist() == VALUES.tolist()


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "   "),
        lambda text: text.replace("SZX\n", "SZX\n" + "-," * 7 + "-\n"),
        lambda text: "\ufeffCrank, load case 2\n\n" + text.replace("\n", "\r\n\r\n"),
        lambda text: text.replace("\n3,1,", f"\n{HEADER}\n3,1,"),
        lambda text: text.replace("\n", ",0.25,steel\n").replace("0.25,steel", "X,Part", 1),
    ],
)
def test_the_way_that_it_was_saved_changes_nothing(read, change):
    assert read(change=change).stress_mpa.tolist() == VALUES.tolist()


def test_a_workbook_is_read(tmp_path):
    book = openpyxl.Workbook()
    for row in [HEADER.split(","), *(list(map(float, line.split(","))) for line in LINES)]:
        book.active.append(row)
    book.save(tmp_path / "export.xlsx")
    found = read_tensors(tmp_path / "export.xlsx")
    assert (found.nodes, found.stress_mpa.tolist()) == (["7", "3"], VALUES.tolist())


def test_units_come_from_the_headers_then_from_the_user_and_are_otherwise_flagged(read):
    in_kpa = read([",,kPa,kPa,kPa,kPa,kPa,kPa", *LINES], unit="ksi")
    assert in_kpa.stress_mpa == pytest.approx(VALUES / 1000)
    assert codes(in_kpa) == ["unit-in-header"]
    assert read(header=HEADER + " [Pa]").stress_mpa == pytest.approx(VALUES / 1e6)
    assert read(unit="ksi").stress_mpa == pytest.approx(VALUES * 6.894757)
    assert (codes(read(unit="MPa")), codes(read())) == ([], ["unit-assumed"])


def test_plane_stress_at_one_unnamed_node_has_zeros_for_the_rest(read):
    found = read(["0,1,2,3", "0.5,4,5,6"], "time,S11,S22,S12", unit="MPa")
    assert found.stress_mpa.tolist() == [[[1, 2, 0, 3, 0, 0], [4, 5, 0, 6, 0, 0]]]
    assert codes(found) == ["components-zero"]


def test_frames_that_start_again_in_each_step_stay_in_order(read):
    found = read(["2,0,3,0", "1,1,2,0", "1,0,1,0", "2,1,4,0"], "Step,Frame,S11,S12")
    assert found.stress_mpa[0, :, 0].tolist() == [1, 2, 3, 4]


def test_times_may_be_uneven_but_even_ones_may_have_no_hole(read):
    assert read([f"{t},1,2" for t in (0, 0.1, 0.25, 0.6, 1)], "t,sx,txy").stress_mpa.shape[1] == 5
    with pytest.raises(BadFile, match=r"Row 6, column “t”: it jumps from 0\.3 to 0\.5"):
        read([f"{t},1,2" for t in (0, 0.1, 0.2, 0.3, 0.5, 0.6)], "t,sx,txy")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("721.5", "", "Row 4, column “SYY”: it is empty"),
        ("721.5", "NaN", "Row 4, column “SYY”: “NaN” is not a number"),
        ("721.5", "1e999", "Row 4, column “SYY”: “1e999” is not a number"),
        ("721.5", "721,5", "Row 4: it has 9 cells"),
        ("721.5", "7.2e8", r"Row 4, column “SYY”: 7.2e\+08 MPa is more than any metal"),
        (",345.5", "", "Row 11: it has 7 cells"),
        ("\n3,2,", "\n,2,", "Row 8, column “node”: the node is not named"),
        ("\n3,2,", "\n\n3,1,", "Row 9: node 3 already has step 1, in row 7"),
        (
            LINES[7] + "\n",
            "",
            "Row 9: node 3 lacks step 3 before this row. Node 7 has it, in row 4",
        ),
        (LINES[9] + "\n", "", "Row 10: node 3 lacks step 5 after this row"),
        (",5,", ",6,", "Row 6, column “step”: it jumps from 4 to 6"),
        ("SYZ", "SQZ", "no column for SYZ"),
        ("SYZ", "S12", "“SXY” is also the xy stress"),
        ("SYZ", "SYZ (bar)", "not a known unit of stress"),
        ("step", "other", "no column of steps or times"),
        (",S", ",E", "No stress components"),
    ],
)
def test_a_fault_is_refused_with_its_place(read, old, new, message):
    with pytest.raises(BadFile, match=message):
        read(change=lambda text: text.replace(old, new))


@pytest.mark.parametrize(("lines", "message"), [([], "no rows"), (LINES[:1], "This has 1")])
def test_too_little_is_no_history(read, lines, message):
    with pytest.raises(BadFile, match=message):
        read(lines)


@given(st.permutations(LINES))
def test_rows_may_come_in_any_order(read, lines):
    found = read(lines)
    assert found.stress_mpa[[found.nodes.index(n) for n in "73"]].tolist() == VALUES.tolist()


@given(st.integers(0, 450), st.integers(0, 12), st.text('0123456789,.;e-"\n #é', max_size=5))
def test_a_damaged_file_is_refused_or_gives_finite_stresses(read, at, cut, put):
    try:
        found = read(change=lambda text: text[:at] + put + text[at + cut :])
    except BadFile as refusal:
        assert refusal.problems
    else:
        assert np.isfinite(found.stress_mpa).all()


FACES = ["1,1,20,2,500,5", "1,2,-20,2,-500,5"]


@pytest.mark.parametrize(
    "names",
    [
        "S11,S12,S11_top,S12_top",
        "S11 (bottom),S12 (bottom),S11 (top),S12 (top)",
        "S.S11 @SNEG,S.S12 @SNEG,S.S11 @SPOS,S.S12 @SPOS",
        "Normal-X Z1,Shear-XY Z1,Normal-X Z2,Shear-XY Z2",
        "SXXbot,SXYbot,SXXtop,SXYtop",
        "SXX,SXY,SXX,SXY",
    ],
)
def test_a_second_tensor_is_a_question(read, names):
    def with_choices(choices):
        return read(FACES, f"node,step,{names}", choices=choices)

    both = answering(with_choices, "each of them")
    assert both.stress_mpa[:, 0, 0].tolist() == [20, 500]
    assert len(set(both.nodes)) == 2
    with pytest.raises(BadFile) as refusal:
        with_choices(Choices())
    last = refusal.value.problems[0].answers[-1]
    second = with_choices(Choices(settings={last.name: last.value}))
    assert second.stress_mpa[:, 0, 0].tolist() == [500]
    assert len(parts(second.account, "left-out")) == 2


def test_strains_beside_the_stresses_are_no_second_tensor(read):
    found = read(FACES, "node,step,SXX,SXY,Strain XX,Strain XY")
    assert parts(found.account, "left-out") == ["column “Strain XX”", "column “Strain XY”"]


def test_faces_in_rows_of_their_own_are_told_apart_by_their_column(read):
    lines = ["1,top,1,5,0", "1,bot,1,2,0", "1,top,2,-5,0", "1,bot,2,-2,0"]
    found = answering(lambda said: read(lines, "node,Face,step,SXX,SXY", choices=said), "“Face”")
    assert (found.nodes, found.stress_mpa[:, 0, 0].tolist()) == (["1 top", "1 bot"], [5, 2])


@pytest.mark.parametrize(
    "line", ["# stress_unit: ksi", "Units: in, lbf, ksi", "All stresses in ksi", "ksi", "S [ksi]"]
)
def test_a_unit_above_the_header_is_used(read, line):
    found = read(header=f"{line}\n{HEADER}")
    assert (found.stress_mpa, codes(found)) == (pytest.approx(VALUES * 6.894757), [])


@pytest.mark.parametrize(
    ("above", "ending", "label", "factor"),
    [
        ("Pressure 90 psi", "", "in MPa", 1),
        ("Pressure 90 psi", "", "in psi", 0.006894757),
        ("Units: ksi", " (MPa)", "header is right", 1),
        ("Units: ksi", " (MPa)", "line is right", 6.894757),
        ("Scale factor = 2", "", "Multiply", 2),
    ],
)
def test_a_line_that_may_change_the_stresses_is_a_question(read, above, ending, label, factor):
    found = answering(lambda said: read(header=f"{above}\n{HEADER}{ending}", choices=said), label)
    assert found.stress_mpa == pytest.approx(VALUES * factor)


def test_a_column_that_may_count_the_rows_is_a_question(read):
    lines = [f"{line},50" for line in LINES]
    found = answering(lambda said: read(lines, f"{HEADER},Repeats", choices=said), "Leave")
    assert parts(found.account, "left-out") == ["column “Repeats”"]


@pytest.mark.parametrize("quote", ["", '"'])
def test_named_steps_are_ordered_by_their_numbers_or_as_the_user_says(read, quote):
    def of(names, choices=None):
        lines = [f"{quote}{name}{quote},{at},0" for at, name in enumerate(names)]
        return read(lines, "Step,SXX,SXY", choices=choices).stress_mpa[0, :, 0].tolist()

    assert of(["Step-10", "Step-9", "Step-8"]) == [2, 1, 0]
    assert answering(lambda said: of(["Preload", "Bend", "Away"], said), "order of the file") == [
        *(0, 1, 2)
    ]
    assert answering(lambda said: of(["Down 2", "Up 1"], said), "the number") == [1, 0]


def test_a_table_with_no_header_is_read_by_position(read):
    said = {"column 1": "step", "column 2": "sxx [ksi]", "column 3": "sxy [ksi]"}
    found = read(["2,-1,0"], "1,1,0", choices=Choices(said, {"header": "none"}))
    assert found.stress_mpa[0, :, 0] == pytest.approx([6.894757, -6.894757])


def test_a_workbooks_error_and_per_cent_are_named(tmp_path):
    def in_per_cent(sheet):
        sheet["B3"].number_format = "0%"

    book = workbook([["step", "SXX", "SXY"], [1, 5, "#REF!"], [2, 0.5, 0]], in_per_cent)
    with pytest.raises(BadFile, match=r"Row 2.*the error #REF!.\nRow 3.*“50%” is not a number"):
        read_tensors(written(tmp_path, book))
