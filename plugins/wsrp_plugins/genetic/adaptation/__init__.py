"""The three controllers of the paper's Algorithm 1, and one that learns which crossover works."""

from wsrp_framework import Operator, hookimpl
from wsrp_plugins.genetic.adaptation.adaptive_rates import adaptive_rates
from wsrp_plugins.genetic.adaptation.bandit import bandit
from wsrp_plugins.genetic.adaptation.dynamic_population import dynamic_population
from wsrp_plugins.genetic.adaptation.random_crossover import random_crossover


@hookimpl
def wsrp_adaptation() -> list[Operator]:
    return [
        Operator("random_crossover", random_crossover, summary="draw another crossover from a pool"),
        Operator("adaptive_rates", adaptive_rates, summary="Pc and Pm by equations (3) to (6)"),
        Operator("dynamic_population", dynamic_population, summary="M by equations (7) and (8)"),
        Operator("bandit", bandit, every_generation=True, summary="favour the crossovers whose children gain"),
    ]
