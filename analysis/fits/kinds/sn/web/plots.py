"""Whether an S-N model suits its tests: their residuals, and a probability plot of those."""

import numpy as np

from analysis.fatigue.life_curve import STRESS
from analysis.fatigue.lives import Lives
from analysis.fatigue.sn.residuals import plotting_positions, residuals
from analysis.fatigue.sn.storage import unpack
from analysis.fits.samples import Sample
from analysis.fits.web.plots.lines import GREY
from analysis.fits.web.plots.points import FAILURE, dot_of, dot_traces, kind_of, tests_of
from analysis.models import Fit
from fatiguedb.core.plots import STYLES, Plot, axis, line, titled
from fatiguedb.core.units import unit_of

_PERCENTS = (0.1, 1, 5, 10, 25, 50, 75, 90, 95, 99, 99.9)


def diagnostic_plots(fit: Fit) -> list[Plot]:
    sample, tests, unit = Sample(fit.points), tests_of(fit), unit_of(STRESS)
    lives = Lives.of(sample.column(STRESS), sample.column("cycles"), sample.failed)
    model = unpack(fit.stored_model).curve
    scores, life = residuals(model, lives), model.distribution
    positions = plotting_positions(scores, lives.failed)
    by_stress, by_rank = [], []
    for point, score, position in zip(sample.points, scores.tolist(), positions, strict=True):
        test, kind = tests[point["test"]], kind_of(point)
        note = f"Residual {'' if kind == FAILURE else 'at least '}{score:.2f}"
        by_stress.append(dot_of(test, kind, unit.shown(point[STRESS]), score, note))
        if kind == FAILURE:
            by_rank.append(dot_of(test, kind, score, float(life.quantile(position)), note))

    stresses, middle = [dot.x for dot in by_stress], float(life.quantile(0.5))
    level = line("Median", (min(stresses), max(stresses)), (middle, middle), GREY, width=1)
    ends = [f(each for dot in by_rank for each in (dot.x, dot.y)) for f in (min, max)]
    ticks = life.quantile(np.array(_PERCENTS) / 100).tolist()
    return [
        titled(
            "residuals",
            "Residuals",
            [level, *dot_traces(by_stress, STYLES[0], arrow="↑")],
            axis(unit.label("Stress amplitude")),
            axis("Standardised residual of life"),
            height=340,
        ),
        titled(
            "probability",
            f"Probability plot, {life.name.replace('weibull', 'Weibull')}",
            [line("The model", ends, ends, GREY, width=1), *dot_traces(by_rank, STYLES[0])],
            axis("Standardised residual of life"),
            axis(
                "Failure probability Pf (%)", tickvals=ticks, ticktext=[f"{p:g}" for p in _PERCENTS]
            ),
            height=340,
        ),
    ]
