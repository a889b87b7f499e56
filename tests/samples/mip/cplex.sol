<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="day.lp"
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="327.88105677429576"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="0"
   MIPIterations="12"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="0"
   maxX="527"
   maxSlack="178.5"/>
 <linearConstraints>
  <constraint name="team_1" index="0" slack="0"/>
  <constraint name="team_2" index="1" slack="0"/>
  <constraint name="team_3" index="2" slack="0"/>
  <constraint name="arrive_1_1" index="3" slack="0"/>
  <constraint name="arrive_1_2" index="4" slack="0"/>
  <constraint name="arrive_1_3" index="5" slack="0"/>
  <constraint name="arrive_2_1" index="6" slack="0"/>
  <constraint name="arrive_2_3" index="7" slack="0"/>
  <constraint name="leave_1_1" index="8" slack="0"/>
  <constraint name="leave_1_2" index="9" slack="0"/>
  <constraint name="leave_1_3" index="10" slack="0"/>
  <constraint name="leave_2_1" index="11" slack="0"/>
  <constraint name="leave_2_3" index="12" slack="0"/>
  <constraint name="route_1" index="13" slack="0"/>
  <constraint name="route_2" index="14" slack="0"/>
  <constraint name="hours_2" index="15" slack="15"/>
  <constraint name="reach_0_2" index="16" slack="0"/>
  <constraint name="reach_1_1" index="17" slack="0"/>
  <constraint name="sequence_0_1_2" index="18" slack="0"/>
  <constraint name="sequence_0_1_3" index="19" slack="-178.5"/>
  <constraint name="sequence_0_2_1" index="20" slack="-134.5"/>
  <constraint name="sequence_0_2_3" index="21" slack="-141.5"/>
  <constraint name="sequence_0_3_1" index="22" slack="-124.5"/>
  <constraint name="sequence_0_3_2" index="23" slack="-161.5"/>
  <constraint name="one_way_1_2" index="24" slack="0"/>
  <constraint name="one_way_1_3" index="25" slack="1"/>
  <constraint name="one_way_2_3" index="26" slack="1"/>
  <constraint name="one_span_2_1" index="27" slack="0"/>
  <constraint name="opens_2_1" index="28" slack="0"/>
  <constraint name="due_1" index="29" slack="10"/>
  <constraint name="due_2" index="30" slack="83"/>
  <constraint name="due_3" index="31" slack="33"/>
  <constraint name="worst_1" index="32" slack="0"/>
  <constraint name="worst_2" index="33" slack="0"/>
  <constraint name="worst_3" index="34" slack="0"/>
  <constraint name="anybody_2" index="35" slack="0"/>
  <constraint name="anybody_3" index="36" slack="0"/>
  <constraint name="min_gap_1" index="37" slack="0"/>
  <constraint name="max_gap_1" index="38" slack="-15"/>
  <constraint name="different_1_1" index="39" slack="0"/>
  <constraint name="identity" index="40" slack="0"/>
 </linearConstraints>
 <variables>
  <variable name="assign_1_1" index="0" value="1"/>
  <variable name="assign_1_2" index="1" value="1"/>
  <variable name="assign_1_3" index="2" value="0"/>
  <variable name="assign_2_1" index="3" value="0"/>
  <variable name="assign_2_3" index="4" value="1"/>
  <variable name="unfilled_1" index="5" value="1"/>
  <variable name="unfilled_2" index="6" value="0"/>
  <variable name="unfilled_3" index="7" value="0"/>
  <variable name="first_1_1" index="8" value="1"/>
  <variable name="first_1_2" index="9" value="0"/>
  <variable name="first_1_3" index="10" value="-0"/>
  <variable name="first_2_1" index="11" value="0"/>
  <variable name="first_2_3" index="12" value="1"/>
  <variable name="go_1_1_2" index="13" value="1"/>
  <variable name="go_1_1_3" index="14" value="-0"/>
  <variable name="go_1_2_1" index="15" value="-0"/>
  <variable name="go_1_2_3" index="16" value="-0"/>
  <variable name="go_1_3_1" index="17" value="-0"/>
  <variable name="go_1_3_2" index="18" value="-0"/>
  <variable name="last_1_1" index="19" value="0"/>
  <variable name="last_1_2" index="20" value="1"/>
  <variable name="last_1_3" index="21" value="-0"/>
  <variable name="last_2_1" index="22" value="0"/>
  <variable name="last_2_3" index="23" value="1"/>
  <variable name="within_2_1_1" index="24" value="-0"/>
  <variable name="late_1" index="25" value="0"/>
  <variable name="late_2" index="26" value="0"/>
  <variable name="late_3" index="27" value="0"/>
  <variable name="most_late" index="28" value="0"/>
  <variable name="start_2" index="29" value="517"/>
  <variable name="start_1" index="30" value="480"/>
  <variable name="start_3" index="31" value="527"/>
  <variable name="made_2" index="32" value="1"/>
  <variable name="made_3" index="33" value="1"/>
  <variable name="wsrp1_0117c53f2c38cf4a" index="34" value="1"/>
 </variables>
</CPLEXSolution>
