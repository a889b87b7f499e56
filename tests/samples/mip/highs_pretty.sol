Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0            1            1               Integer     assign_1_1
        1                   0            1            1               Integer     assign_1_2
        2                   0            1            0               Integer     assign_1_3
        3                   0            1            0               Integer     assign_2_1
        4                   0            1            1               Integer     assign_2_3
        5                   0            2            1               Continuous  unfilled_1
        6                   0            1            0               Continuous  unfilled_2
        7                   0            1            0               Continuous  unfilled_3
        8                   0            1            1               Integer     first_1_1
        9                   0            1           -0               Integer     first_1_2
       10                   0            1           -0               Integer     first_1_3
       11                   0            1            0               Integer     first_2_1
       12                   0            1            1               Integer     first_2_3
       13                   0            1            1               Integer     go_1_1_2
       14                   0            1           -0               Integer     go_1_1_3
       15                   0            1           -0               Integer     go_1_2_1
       16                   0            1           -0               Integer     go_1_2_3
       17                   0            1           -0               Integer     go_1_3_1
       18                   0            1           -0               Integer     go_1_3_2
       19                   0            1           -0               Integer     last_1_1
       20                   0            1            1               Integer     last_1_2
       21                   0            1           -0               Integer     last_1_3
       22                   0            1            0               Integer     last_2_1
       23                   0            1            1               Integer     last_2_3
       24                   0            1           -0               Integer     within_2_1_1
       25                   0          inf            0               Continuous  late_1
       26                   0          inf            0               Continuous  late_2
       27                   0          inf            0               Continuous  late_3
       28                   0          inf           -0               Continuous  most_late
       29                 480        651.5          517               Continuous  start_2
       30                 480        651.5          480               Continuous  start_1
       31                 520        651.5          527               Continuous  start_3
       32                   0            1            1               Integer     made_2
       33                   0            1            1               Integer     made_3
       34                   0            1            1               Integer     wsrp1_0117c53f2c38cf4a
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                   2            2            2               team_1
        1                   1            1            1               team_2
        2                   1            1            1               team_3
        3                   0            0            0               arrive_1_1
        4                   0            0            0               arrive_1_2
        5                   0            0            0               arrive_1_3
        6                   0            0            0               arrive_2_1
        7                   0            0            0               arrive_2_3
        8                   0            0            0               leave_1_1
        9                   0            0            0               leave_1_2
       10                   0            0            0               leave_1_3
       11                   0            0            0               leave_2_1
       12                   0            0            0               leave_2_3
       13                -inf            1            1               route_1
       14                -inf            1            1               route_2
       15                -inf            0          -15               hours_2
       16                 480          inf          480               reach_0_2
       17                 480          inf          480               reach_1_1
       18              -171.5          inf       -171.5               sequence_0_1_2
       19              -131.5          inf           47               sequence_0_1_3
       20              -171.5          inf          -37               sequence_0_2_1
       21              -131.5          inf           10               sequence_0_2_3
       22              -171.5          inf          -47               sequence_0_3_1
       23              -171.5          inf          -10               sequence_0_3_2
       24                -inf            1            1               one_way_1_2
       25                -inf            1            0               one_way_1_3
       26                -inf            1            0               one_way_2_3
       27                -inf            0            0               one_span_2_1
       28                 480          inf          480               opens_2_1
       29                -inf          490          480               due_1
       30                -inf          600          517               due_2
       31                -inf          560          527               due_3
       32                -inf            0            0               worst_1
       33                -inf            0            0               worst_2
       34                -inf            0            0               worst_3
       35                   1          inf            1               anybody_2
       36                   1          inf            1               anybody_3
       37                -273          inf         -273               min_gap_1
       38                -318          inf         -303               max_gap_1
       39                -inf            1            1               different_1_1
       40                   1            1            1               identity

Model status: Optimal

Objective value: 327.8810567742958
Objective bound: 327.8810567742958
MIP rel gap: 0%
