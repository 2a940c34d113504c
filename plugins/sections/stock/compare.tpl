# For settings that print the past crest after a roundup of the office's own.
#
name: FRESHET_HISTORY
if: ( ( <HistCrestStg> NE MISSING ) AND ( <HistCrestDate> NE MISSING ) )
  bulletstr:Flood History...This crest compares to a previous crest of <HistCrestStg,UNITS> on &
<HistCrestDate,T_U%m/%d/%Y>.
endif:
