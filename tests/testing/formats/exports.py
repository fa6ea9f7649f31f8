"""Small invented files, laid out as each machine writes them. All hold the same four readings."""

import io

import numpy as np
from nptdms import ChannelObject, TdmsWriter

from testing.formats.readings.cycle_counts import CycleCounter
from testing.formats.readings.survey import checked_blocks
from testing.readings.codec import joined

FORCE_N = [1500, -500, 1250, -750]


def _rows(pattern, mark="."):
    return "".join(
        pattern.format(n=n + 1, t=n / 2, kn=force / 1000).replace(".", mark)
        for n, force in enumerate(FORCE_N)
    )


def tdms(*segments):
    """Each segment lists channels as (group, name, values, properties)."""
    with TdmsWriter(file := io.BytesIO()) as writer:
        for segment in segments:
            writer.write_segment([ChannelObject(g, n, np.array(v), p) for g, n, v, p in segment])
    return file.getvalue()


def _rpc3():
    header = "FORMAT BINARY,NUM_HEADER_BLOCKS 3,DELTA_T 0.5,PTS_PER_FRAME 2,"
    header += "CHANNELS 2,PTS_PER_GROUP 2,FRAMES 2,"
    header += "DESC.CHAN_1 Other,SCALE.CHAN_1 1,DESC.CHAN_2 Load,UNITS.CHAN_2 kN,SCALE.CHAN_2 0.25"
    records = "".join(f"{k:\0<32}{v:\0<96}" for k, v in map(str.split, header.split(",")))
    return records.encode() + np.array([9, 9, 6, -2, 9, 9, 5, -3], "<i2").tobytes()


_MTS_BLOCK = (
    "Zyklische Erfassung\t\tZeit:\t2,5\tSek\r\nPunkte: \t2\r\n"
    "Axial Kraft Sollwert\tAxial Kraft\tAxial Count\r\nkN\tkN\tsegments\r\n"
)
_MTS_ROWS = _rows("9\t{kn}\t{n}\r\n", ",").splitlines(keepends=True)
_LVM = (
    "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\n***End_of_Header***\t\n\n"
    "Samples\t1\t\nY_Unit_Label\tkN\t\nDelta_X\t0,5\t\n***End_of_Header***\t\t\n"
)

EXPORTS = {
    "wavematrix": '"Gesamtzyklen";"Verstrichene Zyklen";"Kraft(Linear:Kraft) (kN)";\r\n'
    + _rows("{n};1;{kn};\r\n", ","),
    "mts793": "MTS793|MPT|DEU|1|2|,|.|:|49|1|1|A\r\n\r\n"
    + "\r\n".join(_MTS_BLOCK + "".join(part) for part in (_MTS_ROWS[:2], _MTS_ROWS[2:])),
    "testsuite": '"File Path: C:\\a"\n"Test: HCF"\n"Test Run: 1"\n"Date: 1/2/2024"\n\n\n'
    '"CycleCount "\t"Axial Force "\n"cycles"\t"kN"\n' + _rows("{n}\t{kn}\n"),
    "zwick": '"Probe"\t"17"\n"Länge"\t83.2\t"mm"\n"Prüfzeit"\t"Standardkraft"\n"s"\t"kN"\n'
    + _rows("{t}\t{kn}\n"),
    "lvm, no x": _LVM + "X_Value\tLoad\tComment\n" + _rows("\t{kn}\n", ","),
    "lvm, an x each": _LVM
    + "X_Value\tLoad\tX_Value\tOther\tComment\n"
    + _rows("{t}\t{kn}\t{t}\t7\n", ","),
    "plain": "cycles,force_kn,note\n" + _rows('"{n}","{kn}",ok\n'),
    "aligned": "  time[s]   load[kN]\n" + _rows("  {t}   {kn}\n"),
}
EXPORTS = {name: text.encode("cp1252") for name, text in EXPORTS.items()} | {
    "tdms": tdms(
        [("Rig", "Load", np.array(FORCE_N) / 1000, {"unit_string": "kN", "wf_increment": 0.5})]
    ),
    "rpc3": _rpc3(),
}


def stored_from(file, frequency_hz=None):
    """The columns that an import would store."""
    counter = CycleCounter(file, frequency_hz)
    return joined([counter.counted(block) for block, _ in checked_blocks(file, storing=True)])
