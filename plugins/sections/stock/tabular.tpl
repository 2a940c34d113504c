# One row for each point, under the name of its group.
#
name: FRESHET_LEVELS
literal:                              Flood   Latest observed    Top forecast
literal:Location                Unit  level   level time        level day
grpname: skip
msgdata: --
formats: X2 S21 X1 S4 L7 X1 L7 X1 T_AWH X1 L7 X1 T_MMDD
varlist: <IdName> <StgFlowUnits> <MinCatVal> <ObsStg> <ObsTime> <MaxFcstStg> <MaxFcstTime>
