Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0            1                            Integer     assign_1_1
        1                   0            1                            Integer     assign_1_2
        2                   0            1                            Integer     assign_1_3
        3                   0            1                            Integer     assign_2_1
        4                   0            1                            Integer     assign_2_3
        5                   0            2                            Continuous  unfilled_1
        6                   0            1                            Continuous  unfilled_2
        7                   0            1                            Continuous  unfilled_3
        8                   0            1                            Integer     first_1_1
        9                   0            1                            Integer     first_1_2
       10                   0            1                            Integer     first_1_3
       11                   0            1                            Integer     first_2_1
       12                   0            1                            Integer     first_2_3
       13                   0            1                            Integer     go_1_1_2
       14                   0            1                            Integer     go_1_1_3
       15                   0            1                            Integer     go_1_2_1
       16                   0            1                            Integer     go_1_2_3
       17                   0            1                            Integer     go_1_3_1
       18                   0            1                            Integer     go_1_3_2
       19                   0            1                            Integer     last_1_1
       20                   0            1                            Integer     last_1_2
       21                   0            1                            Integer     last_1_3
       22                   0            1                            Integer     last_2_1
       23                   0            1                            Integer     last_2_3
       24                   0            1                            Integer     within_2_1_1
       25                   0          inf                            Continuous  late_1
       26                   0          inf                            Continuous  late_2
       27                   0          inf                            Continuous  late_3
       28                   0          inf                            Continuous  most_late
       29                 480        651.5                            Continuous  start_1
       30                 480        651.5                            Continuous  start_2
       31                 520        651.5                            Continuous  start_3
       32                   0            1                            Integer     made_2
       33                   0            1                            Integer     made_3
       34                   0            1                            Integer     wsrp1_0117c53f2c38cf4a
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                -inf            5                            no
        1                   2            2                            team_1
        2                   1            1                            team_2
        3                   1            1                            team_3
        4                   0            0                            arrive_1_1
        5                   0            0                            arrive_1_2
        6                   0            0                            arrive_1_3
        7                   0            0                            arrive_2_1
        8                   0            0                            arrive_2_3
        9                   0            0                            leave_1_1
       10                   0            0                            leave_1_2
       11                   0            0                            leave_1_3
       12                   0            0                            leave_2_1
       13                   0            0                            leave_2_3
       14                -inf            1                            route_1
       15                -inf            1                            route_2
       16                -inf            0                            hours_2
       17                 480          inf                            reach_0_2
       18                 480          inf                            reach_1_1
       19              -171.5          inf                            sequence_0_1_2
       20              -131.5          inf                            sequence_0_1_3
       21              -171.5          inf                            sequence_0_2_1
       22              -131.5          inf                            sequence_0_2_3
       23              -171.5          inf                            sequence_0_3_1
       24              -171.5          inf                            sequence_0_3_2
       25                -inf            1                            one_way_1_2
       26                -inf            1                            one_way_1_3
       27                -inf            1                            one_way_2_3
       28                -inf            0                            one_span_2_1
       29                 480          inf                            opens_2_1
       30                -inf          490                            due_1
       31                -inf          600                            due_2
       32                -inf          560                            due_3
       33                -inf            0                            worst_1
       34                -inf            0                            worst_2
       35                -inf            0                            worst_3
       36                   1          inf                            anybody_2
       37                   1          inf                            anybody_3
       38                -273          inf                            min_gap_1
       39                -318          inf                            max_gap_1
       40                -inf            1                            different_1_1
       41                   1            1                            identity

Model status: Infeasible

Objective value: inf
