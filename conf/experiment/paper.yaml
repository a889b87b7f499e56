# @package _global_
# The paper's protocol: 7 variants x 42 instances x 8 seeds, in equal time. A seed gives every variant the same
# first population. Any of these can be replaced on the command line.
stop:
  seconds: auto # Each set's own, from automatic/paper.yaml.
threads: 1
bound: false # It would be the same for all 56 runs on a day. One sweep of the default variant supplies it.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance: >-
        A01,A02,A03,A04,A05,A06,A07,
        B01,B02,B03,B04,B05,B06,B07,
        C01,C02,C03,C04,C05,C06,C07,
        D01,D02,D03,D04,D05,D06,D07,
        E01,E02,E03,E04,E05,E06,E07,
        F01,F02,F03,F04,F05,F06,F07
      seed: range(1,9)
      variant: ga,aga,gadp,agadp,rcaga,rcgadp,rcagadp
