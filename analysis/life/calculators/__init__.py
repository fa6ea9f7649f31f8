"""The table of calculators. A line here gives a kind its page, its API route, tasks and saving.

Its routes are life-KIND and api-life-KIND, and analysis/life/_KIND.html shows its result.
"""

from analysis.life.calculators import multiaxial, strain, stress

CALCULATORS = {
    "stress": stress.CALCULATOR,
    "strain": strain.CALCULATOR,
    "multiaxial": multiaxial.CALCULATOR,
}
