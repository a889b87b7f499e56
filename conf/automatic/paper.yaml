# What `auto` and null stand for. An explicit setting always wins.
encoding: {fixed_time: rank, flexible: order}

# Start values from section V of the paper, with each set's mean size from Table II.
# It prints Pc = 0.1 for D and E, which we read as 1.0, and gives no rates for F, so F has D's.
# `seconds` is ours, for `stop.seconds=auto`: about where a GA on one thread stops improving; see docs/paper.md.
sets:
  A: {visits: 26, workers: 21, seconds: 1, population_size: 500, crossover_rate: 0.5, mutation_rate: 0.5, crossover: cgx}
  B: {visits: 46, workers: 30, seconds: 1, population_size: 500, crossover_rate: 0.5, mutation_rate: 0.5, crossover: cgx}
  C: {visits: 80, workers: 813, seconds: 2, population_size: 500, crossover_rate: 0.5, mutation_rate: 0.3, crossover: pmgreedyx}
  D: {visits: 543, workers: 171, seconds: 20, population_size: 100, crossover_rate: 1.0, mutation_rate: 0.1, crossover: fcx}
  E: {visits: 416, workers: 268, seconds: 3, population_size: 100, crossover_rate: 1.0, mutation_rate: 0.1, crossover: fcx}
  F: {visits: 1470, workers: 901, seconds: 15, population_size: 100, crossover_rate: 1.0, mutation_rate: 0.1, crossover: fcx}

by_encoding:
  rank:
    mutation: fcf
    improvement: ruin_recreate
  order:
    crossover: time_cut
    mutation: shift
    improvement: string_removal
    adaptation:
      random_crossover:
        pool: [time_cut, route_copy]
      bandit:
        pool: [time_cut, route_copy]

heuristics:
  destroy: [strings, cross_strings, nearest, force, cross_exchange, or_opt, shake, delay, whole_series, copy_day, trade, reassign_series, exchange_weeks, change_days]
  repair: [greedy, ejection_chain, cover, best_day]
  acceptance: annealing

# For an encoding of your own: the operators that need not know what a gene means.
other_encodings:
  crossover: ux
  mutation: random_reset
  improvement: none
  adaptation:
    random_crossover:
      pool: [1px, 2px, ux, hux]
    bandit:
      pool: [1px, 2px, ux, hux]
