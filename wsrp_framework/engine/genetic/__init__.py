"""The paper's genetic algorithm."""
