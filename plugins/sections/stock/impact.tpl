# For settings that print impacts after a roundup of the office's own.
#
name: FRESHET_IMPACT
bulletstr:IMPACTS...At <ImpactStg,UNITS>, <ImpactClause>.
