"""The strain-life calculator's inputs."""

from dataclasses import replace

from analysis.fatigue.life.local_strain import MODELS
from analysis.life import bounds
from analysis.life import shared_inputs as shared
from analysis.life.inputs import Input, InputType, Parts, Section, choice, number, switch
from fatiguedb.core import limits

_TYPED_CONSTANTS = Parts(
    "TypedConstants",
    (
        number("modulus_mpa", "Modulus E", bounds.MODULUS, required=True),
        number(
            "sigma_f_mpa", "σf′", bounds.COEFFICIENT, "Fatigue strength coefficient.", required=True
        ),
        number("b", "b", bounds.EXPONENT, "Its exponent, such as −0.09.", required=True),
        number(
            "epsilon_f", "εf′", bounds.DUCTILITY, "Fatigue ductility coefficient.", required=True
        ),
        number("c", "c", bounds.EXPONENT, "Its exponent, such as −0.6.", required=True),
        number("k_prime_mpa", "K′", bounds.COEFFICIENT, "Of the cyclic curve. Derived, if empty."),
        number("n_prime", "n′", bounds.HARDENING, "Its exponent."),
    ),
    help="Other keys are ignored, so that a strain-life fit's result can be sent as it is.",
    ignore_others=True,
)

_LOADS = {"constant": "Constant amplitude", "pasted": "A pasted history", "history": "A file"}

SECTIONS = (
    Section(
        "Strain-life curve",
        (Input("constants", "Curve", InputType.CURVE, parts=_TYPED_CONSTANTS, required=True),),
    ),
    Section(
        "Nominal stress",
        (
            switch("load", "Load", _LOADS),
            *shared.constant_amplitude("nominal_amplitude_mpa", "nominal_mean_mpa"),
            *shared.history("History file"),
        ),
    ),
    Section(
        "Notch",
        (
            replace(shared.KF, help="1 + q(Kt − 1), if empty."),
            number("kt", "Or Kt", limits.KT, "The elastic stress concentration."),
            number("q", "Notch sensitivity q", bounds.SENSITIVITY, "1, if empty."),
            choice("mean_stress", "Mean-stress model", MODELS),
            replace(shared.ULTIMATE, help="The material's, if empty."),
        ),
    ),
    Section("Service", shared.SERVICE),
)
