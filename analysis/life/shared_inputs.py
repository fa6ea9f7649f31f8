"""The inputs that several calculators take."""

from collections.abc import Iterable
from dataclasses import replace

from analysis.fatigue.life.mean_stress import MODELS
from analysis.fatigue.life.woehler import RULES
from analysis.fatigue.limits import estimate
from analysis.life import bounds
from analysis.life.inputs import STORED, TYPED, Input, InputType, Parts, choice, number
from fatiguedb.core import limits

# Loads. A calculator that takes several kinds has a switch named `load`.

FOR_CONSTANT = ("load", "constant")
FOR_TABLE = ("load", "history", "pasted")

FILE = Input("file", "History file", InputType.FILE, required=True)
REPEATING = Input("repeating", "It repeats, so all cycles close", InputType.FLAG, default=True)
ANSWERS = (
    Input(
        "column",
        "Meanings of a file's columns",
        InputType.ANSWERS,
        'By header or position, as in {"column 2": "count"}.',
    ),
    Input(
        "set",
        "What a file leaves open",
        InputType.ANSWERS,
        'By name, as in {"header": "3", "encoding": "cp1251"}.',
    ),
)


def history(file_label: str) -> tuple[Input, ...]:
    return (
        Input("history_mpa", "History", InputType.HISTORY, "In place of a file."),
        replace(
            FILE,
            label=file_label,
            help="A table (CSV or Excel), RPC III, TDMS or LVM.",
            when=("load", "history"),
        ),
        Input(
            "pasted", "Points of one block", InputType.TEXT, required=True, when=("load", "pasted")
        ),
        *ANSWERS,
        Input(
            "channel",
            "Channel",
            InputType.CHANNEL,
            when=FOR_TABLE,
            api_help='Of a file: a header, its number, or a position such as "column 3".',
        ),
        number(
            "scale_mpa",
            "Stress for one unit",
            limits.FINITE,
            "Of the table's numbers. Needless if it states a stress unit.",
            when=FOR_TABLE,
            api_help="Of the history or file. Needless if the file states a stress unit.",
        ),
        number(
            "offset_mpa",
            "Added stress",
            limits.MEAN_STRESS,
            "A preload, added after scaling.",
            when=FOR_TABLE,
        ),
        replace(REPEATING, when=FOR_TABLE),
    )


def constant_amplitude(amplitude_name: str, mean_name: str) -> tuple[Input, ...]:
    return (
        number(
            amplitude_name,
            "Stress amplitude",
            bounds.AMPLITUDE,
            "Half the range.",
            required=True,
            when=FOR_CONSTANT,
        ),
        number(mean_name, "Mean stress", limits.MEAN_STRESS, when=FOR_CONSTANT),
    )


# Service.

REQUIRED_BLOCKS = number(
    "required_blocks",
    "Required life (blocks)",
    bounds.BLOCKS,
    "At constant amplitude, a block is one cycle.",
)
BLOCK_TIME = number("block_s", "Time of one block", bounds.BLOCK_S, "A file's own, if empty.")
FREQUENCY = number(
    "frequency_hz", "Or cycles a second", bounds.FREQUENCY, api_help="In place of block_s."
)
SERVICE = (REQUIRED_BLOCKS, BLOCK_TIME, FREQUENCY)

# An S-N curve with its rules and factors, as `strength_for` reads them.

_TYPED_CURVE = Parts(
    "TypedCurve",
    (
        number(
            "knee_mpa", "Amplitude at the knee", bounds.STRENGTH, "Fully reversed.", required=True
        ),
        number(
            "knee_cycles",
            "Life at the knee (cycles)",
            bounds.KNEE_CYCLES,
            whole=True,
            required=True,
        ),
        number(
            "k",
            "Slope k",
            bounds.SLOPE,
            "Life is proportional to amplitude to the power −k.",
            required=True,
        ),
    ),
)
SN_CURVE = (
    Input("curve", "Curve", InputType.CURVE, parts=_TYPED_CURVE, required=True),
    Input(
        "reliability",
        "Reliability",
        InputType.SHARE,
        "The median, if empty.",
        limits=bounds.SHARE,
        when=STORED,
    ),
    Input(
        "confidence",
        "Confidence",
        InputType.SHARE,
        "The best estimate, if empty.",
        limits=bounds.SHARE,
        when=STORED,
    ),
)

MEAN_STRESS_MODEL = choice(
    "mean_stress", "Mean-stress model", {name: title for name, (title, _) in MODELS.items()}
)
ULTIMATE = number("ultimate_mpa", "Tensile strength", bounds.STRENGTH)
MEAN_STRESS_CONSTANTS = (
    number(
        "yield_mpa",
        "Yield strength",
        bounds.STRENGTH,
        "The material's, if empty.",
        when=("mean_stress", "soderberg"),
    ),
    number(
        "sigma_f_mpa",
        "σf′",
        bounds.COEFFICIENT,
        "If empty, that of the curve's own source, or of its own line if that is for R = −1.",
        when=("mean_stress", "morrow"),
    ),
    number("gamma", "Walker's γ", bounds.GAMMA, when=("mean_stress", "walker")),
)
CREDIT = Input(
    "credit",
    "Credit a compressive mean",
    InputType.FLAG,
    default=False,
    when=("mean_stress", "goodman", "soderberg"),
)
MINERS_RULE = choice("rule", "Miner's rule", RULES)


def _capitalised(names: Iterable[str]) -> dict[str, str]:
    return {name: name.capitalize() for name in names}


MARINS_RULES = (
    choice(
        "surface",
        "Surface",
        {"": "As the specimens"} | _capitalised(estimate.SURFACES),
        "Marin's rule, for steel.",
    ),
    number("diameter_mm", "Diameter", estimate.DIAMETER, "In bending or torsion. Marin's rule."),
    choice("family", "Family", {"": "—"} | _capitalised(estimate.LIVES), when=TYPED),
)
KF = number("kf", "Notch factor Kf", limits.KT)
TYPED_FACTORS = tuple(
    number(f"{name}_factor", f"{name.capitalize()} factor", estimate.FACTOR)
    for name in estimate.FACTORS
)
