"""The S-N models. A new one is a file that declares a `MODEL`, and a line here."""

from analysis.fatigue.sn import basquin, knee, random_limit
from analysis.fatigue.sn.limited import LimitModel
from analysis.fatigue.sn.model import SNModel

SN_MODELS: dict[str, SNModel] = {
    model.name: model
    for model in (
        basquin.MODEL,
        knee.MODEL,
        random_limit.MODEL,
    )
}
AUTO = "auto"


def limit_models() -> dict[str, LimitModel]:
    return {name: model for name, model in SN_MODELS.items() if isinstance(model, LimitModel)}


def method_labels() -> dict[str, str]:
    """What `fit_sn` takes as its model, with the words for each."""
    return {AUTO: "Best supported model"} | {name: each.label for name, each in SN_MODELS.items()}


def methods_fixing(option: str) -> tuple[str, ...]:
    """The methods that can hold "k" or "limit_mpa" fixed."""
    return (AUTO, *(name for name, model in SN_MODELS.items() if option in model.fixable))
