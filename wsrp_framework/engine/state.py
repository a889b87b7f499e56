"""All that the generation loop carries from one generation to the next."""

import math
from dataclasses import dataclass, field

from numpy.random import Generator

from wsrp_framework.engine.population import Population
from wsrp_framework.engine.types import Controls, Genes

DIVERSITY_HISTORY = 100


@dataclass
class State:
    population: Population
    controls: Controls
    rng: Generator
    mean_mutation_rate: float
    best_genes: Genes
    best_cost: float = math.inf  # By the run's evaluation, which need not be the reference objective.
    waited: int = 0  # Generations since the last new best or adaptation.
    diversity: list[float] = field(default_factory=list)
    max_diversity: float = 0.0
