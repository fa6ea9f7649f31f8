"""The multiaxial calculator's inputs."""

from dataclasses import replace

from analysis.fatigue.life.multiaxial import CRITERIA, LIMIT_RATIO, LIMIT_RATIOS
from analysis.life import shared_inputs as shared
from analysis.life.inputs import TYPED, Input, InputType, Section, choice, number
from fatiguedb.core import limits
from fatiguedb.core.sheets.spellings import symbols_of

SECTIONS = (
    Section(
        "S-N curve",
        (
            *shared.SN_CURVE,
            choice(
                "loading",
                "The curve is of",
                {"": "—", "shear": "Shear stress", "normal": "Normal stress"},
                required=True,
                when=TYPED,
                api_help="Any typed strength is of the same. Typed constants need it.",
            ),
        ),
    ),
    Section(
        "Stress tensors",
        (
            Input(
                "tensors_mpa",
                "One node's tensors",
                InputType.TENSORS,
                "For each step: xx, yy, zz, xy, yz, zx.",
                limits=limits.MEAN_STRESS,
            ),
            replace(shared.FILE, help="A row for each node and step: node, step, SXX to SZX."),
            *shared.ANSWERS,
            choice(
                "stress_unit",
                "Unit of the stresses",
                {"": "As the file says"} | {symbol: symbol for symbol in symbols_of("stress")},
                api_help="Of a file that gives none.",
            ),
            shared.REPEATING,
            choice("criterion", "Rank the nodes by", CRITERIA, "The others are shown beside it."),
            number(
                "limit_ratio",
                "Ratio of limits τl/σl",
                LIMIT_RATIOS,
                f"Torsion over bending: {LIMIT_RATIO}, if empty. "
                "It also converts a normal-stress curve.",
            ),
        ),
    ),
    Section(
        "Mean stress and damage",
        (
            shared.MEAN_STRESS_MODEL,
            replace(
                shared.ULTIMATE,
                help="The material's, if empty. For a curve in shear, type that in shear.",
            ),
            *shared.MEAN_STRESS_CONSTANTS,
            # A shear mean has no sign to give credit for, but programs may send this.
            replace(shared.CREDIT, on_page=False),
            shared.MINERS_RULE,
        ),
    ),
    Section(
        "Service",
        (
            replace(shared.REQUIRED_BLOCKS, help="A block is the file's steps, once through."),
            replace(shared.BLOCK_TIME, help="For a life in hours."),
            replace(shared.FREQUENCY, on_page=False),
        ),
    ),
    # The tensors already hold the notch, and the criteria the kind of load.
    Section(
        "Modifying factors",
        (
            *shared.MARINS_RULES,
            *(factor for factor in shared.TYPED_FACTORS if factor.name != "load_factor"),
        ),
        folded=True,
    ),
)
