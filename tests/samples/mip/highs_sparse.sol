Model status
Optimal

# Primal solution values
Feasible
Objective 327.8810567742958
Objective_bound 327.8810567742958
MIP_rel_gap 0
# Columns -15 sparse
assign_1_1 1 0
assign_1_2 1 1
assign_2_3 1 4
unfilled_1 1 5
first_1_1 1 8
first_2_3 1 12
go_1_1_2 1 13
last_1_2 1 20
last_2_3 1 23
start_1 490 24
start_2 537.5 25
start_3 560 26
made_2 1 32
made_3 1 33
wsrp1_0117c53f2c38cf4a 1 34
