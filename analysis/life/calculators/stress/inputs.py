"""The stress-life calculator's inputs."""

from dataclasses import replace

from analysis.life import bounds
from analysis.life import shared_inputs as shared
from analysis.life.inputs import Input, InputType, Parts, Section, choice, number, switch
from fatiguedb.core import limits

_LEVEL = Parts(
    "SpectrumStep",
    (
        number("amplitude_mpa", "Amplitude", bounds.AMPLITUDE, required=True),
        number("mean_mpa", "Mean", limits.MEAN_STRESS, default=0),
        number("count", "Count", bounds.COUNT, default=1),
    ),
)
_LOADS = {
    "constant": "Constant amplitude",
    "spectrum": "A pasted spectrum",
    "pasted": "A pasted history",
    "history": "A file",
}

SECTIONS = (
    Section("S-N curve", shared.SN_CURVE),
    Section(
        "Nominal stress",
        (
            switch("load", "Load", _LOADS),
            choice("loading", "Kind of stress", {"normal": "Normal", "shear": "Shear"}),
            *shared.constant_amplitude("amplitude_mpa", "mean_mpa"),
            Input(
                "spectrum",
                "Cycles of one block",
                InputType.SPECTRUM,
                parts=_LEVEL,
                required=True,
                when=("load", "spectrum"),
            ),
            *shared.history("History file or spectrum"),
        ),
    ),
    Section(
        "Mean stress and damage",
        (
            shared.MEAN_STRESS_MODEL,
            replace(
                shared.ULTIMATE,
                help="The material's, if empty. For shear stress, type that in shear.",
            ),
            *shared.MEAN_STRESS_CONSTANTS,
            shared.CREDIT,
            shared.MINERS_RULE,
        ),
    ),
    Section("Service", shared.SERVICE),
    Section(
        "Modifying factors", (*shared.MARINS_RULES, shared.KF, *shared.TYPED_FACTORS), folded=True
    ),
)
