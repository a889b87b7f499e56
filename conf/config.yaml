# Each role is a config group whose options are the installed operators: `wsrp plugins` lists them.
defaults:
  - _self_
  - automatic: paper
  - term: [] # Plugins' rules, as in term=[heavy_lifting]. term=none leaves out those that the day lists.
  - solver: none # A whole method in place of the genetic algorithm.
  - encoding: rank
  - evaluation: weighted_sum
  - selection: tournament
  - crossover: auto
  - mutation: auto
  - adaptation: []
  - improvement: none
  - destroy: [] # The improvement's moves. With none named they are automatic, and destroy=[auto,mine] adds to those.
  - repair: []
  - acceptance: auto
  - bounder: lagrangian
  - observer: []
  - variant: memetic
  - experiment: null
  - launcher: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

instance: null # A bundled name or a path.
columns: null # A mapping file from `wsrp columns`, which says what a spreadsheet's headings and values mean.
seed: 1
threads: null # Every core; one per job under a parallel launcher.
stop: # The first limit reached ends the run. With none, it is 10 seconds.
  seconds: null # Or auto, by the day's size.
  generations: null
  evaluations: null
  stagnation: null

population_size: null # These three come from `automatic` unless given.
crossover_rate: null
mutation_rate: null
patience: 4 # Generations without a new best before the controllers act.

bound: true
weights: {} # Replace the instance's, as in weights.waiting=0.1 or weights.availability=hard.
plugins: [] # Local .py files.
report: null # The roster and HTML report: for single runs, and in sweeps if true.
checkpoint_seconds: 5

start: null # An earlier plan, roster or run folder. The day's record beside it is read too, and these add to it.
week: null # The first date of the week to plan from a week's file, or next: the one after that of `start`.
now: null # A time such as 11:00, or "Wed 11:00" in a week. The stops of `start` that began before it are kept as they were.
absent: [] # Workers, from now on, until they are named in `back`. In a week also "Ann until Fri".
back: []
made: [] # Visits, whatever the plan says of them.
missed: []
pin: []
unpin: []
change_cost: null # 0, unless the record has one.
late_limit: null # Minutes by which a visit may be late once the day is under way: 45, unless the record has one.

hydra:
  output_subdir: null # .hydra is written with the run's other files instead.
  job:
    name: wsrp
    chdir: false
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f} # Two runs may start in one second.
  sweep:
    subdir: ${job_folder:}
  callbacks:
    sweep:
      _target_: wsrp_framework.cli.hydra.sweep.SweepCallback
  help:
    template: |
      wsrp: plan a day or a week of home-care visits.

        wsrp instance=monday.xlsx
        wsrp variant=rcagadp instance=F03 seed=1 threads=2 stop.seconds=10 hydra.run.dir=out
        wsrp -m variant=ga,aga instance=A,B03 seed=1,2,3 hydra.sweep.dir=sweep
        wsrp instance=monday.xlsx weights.waiting=0.1 weights.availability=hard
        wsrp instance=F03 plugins=lifting.py 'term=[heavy_lifting]' term.heavy_lifting.most=2

      Subcommands, each with its own --help: check, export, compare, plugins, and those that
      `wsrp plugins` lists under "command".

      Choose with group=option, and set an operator's options with group.name=value:
      $APP_CONFIG_GROUPS
      Lists, as in role=a,b, with options as role.a.name=value: term (plugins' rules), adaptation, destroy, repair, observer.
      variant= also takes a YAML file of your own.

      Settings (`wsrp --cfg job` shows them all):
        instance, columns, seed, threads, stop.seconds, stop.generations, stop.evaluations, stop.stagnation,
        population_size, crossover_rate, mutation_rate, patience, bound, weights.NAME, plugins, report,
        checkpoint_seconds, start, week, now, absent, back, made, missed, pin, unpin, change_cost, late_limit
