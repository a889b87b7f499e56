"""All that the generation loop carries from one generation to the next."""

from dataclasses import dataclass, field

from numpy.random import Generator

from wsrp_framework.contract.types import Controls
from wsrp_framework.engine.genetic.population import Population
from wsrp_framework.engine.judge import Champion

DIVERSITY_HISTORY = 100


@dataclass
class State:
    population: Population
    controls: Controls
    rng: Generator
    mean_mutation_rate: float
    champion: Champion | None = None
    waited: int = 0  # Generations since the last new best or adaptation.
    diversity: list[float] = field(default_factory=list)
    peak_diversity: float = 0.0
