# One row for each point, under the name of its group or river. A day's column has its highest
# forecast, since the level at a fixed hour could hide a flood.
#
name: FRESHET_LEVELS
formats: S64
varlist: <LevelUnits>
miscwrt:
paragraph:
literal:                      Flood   Latest observed      Highest forecast
formats: "Location              level   level time     " X5 T_AW X5 T_AW X5 T_AW
varlist: <Day0> <Day1> <Day2>
miscwrt:
grpname: skip
msgdata: --
formats: X1 S18 L8 L8 X1 T_AWH L8 L8 L8
varlist: <IdName> <MinCatVal> <ObsStg> <ObsTime> <MaxFcstDay0> <MaxFcstDay1> <MaxFcstDay2>
