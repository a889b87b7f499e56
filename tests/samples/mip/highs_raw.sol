Model status
Optimal

# Primal solution values
Feasible
Objective 327.8810567742958
Objective_bound 327.8810567742958
MIP_rel_gap 0
# Columns 35
assign_1_1 1
assign_1_2 1
assign_1_3 0
assign_2_1 0
assign_2_3 1
unfilled_1 1
unfilled_2 0
unfilled_3 0
first_1_1 1
first_1_2 0
first_1_3 0
first_2_1 0
first_2_3 1
go_1_1_2 1
go_1_1_3 0
go_1_2_1 0
go_1_2_3 0
go_1_3_1 0
go_1_3_2 0
last_1_1 0
last_1_2 1
last_1_3 0
last_2_1 0
last_2_3 1
within_2_1_1 0
late_1 0
late_2 0
late_3 0
most_late 0
start_2 517
start_1 480
start_3 527
made_2 1
made_3 1
wsrp1_0117c53f2c38cf4a 1
# Rows 41
team_1 2
team_2 1
team_3 1
arrive_1_1 0
arrive_1_2 0
arrive_1_3 0
arrive_2_1 0
arrive_2_3 0
leave_1_1 0
leave_1_2 0
leave_1_3 0
leave_2_1 0
leave_2_3 0
route_1 1
route_2 1
hours_2 -15
reach_0_2 480
reach_1_1 480
sequence_0_1_2 -171.5
sequence_0_1_3 47
sequence_0_2_1 -37
sequence_0_2_3 10
sequence_0_3_1 -47
sequence_0_3_2 -10
one_way_1_2 1
one_way_1_3 0
one_way_2_3 0
one_span_2_1 0
opens_2_1 480
due_1 480
due_2 517
due_3 527
worst_1 0
worst_2 0
worst_3 0
anybody_2 1
anybody_3 1
min_gap_1 -273
max_gap_1 -303
different_1_1 1
identity 1

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
