Problem:    day
Rows:       42
Columns:    35 (25 integer, 25 binary)
Non-zeros:  140
Status:     INTEGER OPTIMAL
Objective:  Obj = 327.8810568 (MINimum)

   No.   Row name        Activity     Lower bound   Upper bound
------ ------------    ------------- ------------- -------------
     1 Obj                   327.881                             
     2 team_1                      2             2             = 
     3 team_2                      1             1             = 
     4 team_3                      1             1             = 
     5 arrive_1_1                  0             0             = 
     6 arrive_1_2                  0             0             = 
     7 arrive_1_3                  0             0             = 
     8 arrive_2_1                  0             0             = 
     9 arrive_2_3                  0             0             = 
    10 leave_1_1                   0             0             = 
    11 leave_1_2                   0             0             = 
    12 leave_1_3                   0             0             = 
    13 leave_2_1                   0             0             = 
    14 leave_2_3                   0             0             = 
    15 route_1                     1                           1 
    16 route_2                     1                           1 
    17 hours_2                   -15                           0 
    18 reach_0_2               500.5           480               
    19 reach_1_1                 490           480               
    20 sequence_0_1_2
                                -161        -171.5               
    21 sequence_0_1_3
                                  70        -131.5               
    22 sequence_0_2_1
                               -47.5        -171.5               
    23 sequence_0_2_3
                                22.5        -131.5               
    24 sequence_0_3_1
                                 -70        -171.5               
    25 sequence_0_3_2
                               -22.5        -171.5               
    26 one_way_1_2                 1                           1 
    27 one_way_1_3                 0                           1 
    28 one_way_2_3                 0                           1 
    29 one_span_2_1                0                           0 
    30 opens_2_1                 490           480               
    31 due_1                     490                         490 
    32 due_2                   537.5                         600 
    33 due_3                     560                         560 
    34 worst_1                     0                           0 
    35 worst_2                     0                           0 
    36 worst_3                     0                           0 
    37 anybody_2                   1             1               
    38 anybody_3                   1             1               
    39 min_gap_1              -260.5          -273               
    40 max_gap_1              -315.5          -318               
    41 different_1_1
                                   1                           1 
    42 identity                    1             1             = 

   No. Column name       Activity     Lower bound   Upper bound
------ ------------    ------------- ------------- -------------
     1 assign_1_1   *              1             0             1 
     2 assign_1_2   *              1             0             1 
     3 assign_1_3   *              0             0             1 
     4 assign_2_1   *              0             0             1 
     5 assign_2_3   *              1             0             1 
     6 unfilled_1                  1             0             2 
     7 unfilled_2                  0             0             1 
     8 unfilled_3                  0             0             1 
     9 first_1_1    *              1             0             1 
    10 first_1_2    *              0             0             1 
    11 first_1_3    *              0             0             1 
    12 first_2_1    *              0             0             1 
    13 first_2_3    *              1             0             1 
    14 go_1_1_2     *              1             0             1 
    15 go_1_1_3     *              0             0             1 
    16 go_1_2_1     *              0             0             1 
    17 go_1_2_3     *              0             0             1 
    18 go_1_3_1     *              0             0             1 
    19 go_1_3_2     *              0             0             1 
    20 last_1_1     *              0             0             1 
    21 last_1_2     *              1             0             1 
    22 last_1_3     *              0             0             1 
    23 last_2_1     *              0             0             1 
    24 last_2_3     *              1             0             1 
    25 start_1                   490           480         651.5 
    26 start_2                 537.5           480         651.5 
    27 start_3                   560           520         651.5 
    28 within_2_1_1 *              0             0             1 
    29 late_1                      0             0               
    30 late_2                      0             0               
    31 late_3                      0             0               
    32 most_late                   0             0               
    33 made_2       *              1             0             1 
    34 made_3       *              1             0             1 
    35 wsrp1_0117c53f2c38cf4a
                    *              1             0             1 

Integer feasibility conditions:

KKT.PE: max.abs.err = 0.00e+00 on row 0
        max.rel.err = 0.00e+00 on row 0
        High quality

KKT.PB: max.abs.err = 0.00e+00 on row 0
        max.rel.err = 0.00e+00 on row 0
        High quality

End of output
