# What is said of each point. FRESHET_SEGMENT serves warnings, watches and advisories.
#
name: FRESHET_SEGMENT
#
# The headline.
#
if: ( <EventLive> EQ TRUE )
  phrasestr:...<EventName,UPPER>
  if: ( <EventCauseName> NE MISSING )
    appendstr: FOR <EventCauseName,UPPER>
  endif:
  if: ( <Action> SEQ "NEW" )
    appendstr: IN EFFECT <EventPeriod,UPPER>...
  elseif: ( <Action> SEQ "EXT" )
    appendstr: NOW IN EFFECT <EventPeriod,UPPER>...
  else:
    appendstr: REMAINS IN EFFECT <EventPeriod,UPPER>...
  endif:
elseif: ( <Action> SEQ "CAN" )
  phrasestr:...<EventName,UPPER> IS CANCELLED...
elseif: ( <EventExpired> EQ TRUE )
  phrasestr:...<EventName,UPPER> HAS EXPIRED...
elseif: ( <Action> SEQ "EXP" )
  phrasestr:...<EventName,UPPER> WILL EXPIRE AT <EventEndTime,T_U%-I%M^%p^%Z,UPPER> &
<EventEndTime,T_DAYPART,UPPER>...
else:
  phrasestr:...RIVER INFORMATION FOR <Place,UPPER>...
endif:
#
# WHAT. The <...Flooding> variables never name a category above the severity code.
#
paragraph:
condition: TRUE
bulletstr:WHAT...
if: ( ( <Action> SEQ "CAN" ) OR ( <Action> SEQ "EXP" ) )
  if: ( ( <OMFCat> GT 0 ) OR ( <OMFCat> EQ MISSING ) OR &
( ( <ObsIsPast> EQ TRUE ) AND ( <MaxFcstStg> EQ MISSING ) ) )
    appendstr:The <EventName> is ending for this location.
# A watch or advisory usually ends here because a warning has replaced it.
    if: ( ( <EventSignif> SNE "W" ) AND ( <OMFCat> GT 0 ) )
      appendstr: The threat of flooding is not over.
    endif:
  elseif: ( ( <EventSignif> SEQ "Y" ) AND ( <OMFVal> LT <ActionCatVal> ) )
    appendstr:High water is no longer expected.
  elseif: ( <EventSignif> SEQ "Y" )
    appendstr:The <EventName> is ending for this location.
  elseif: ( ( <EventSignif> SEQ "W" ) AND ( <EventFlooded> EQ TRUE ) AND ( <ObsCat> EQ 0 ) AND &
( <ObsIsPast> EQ FALSE ) )
    appendstr:The water has fallen below flood <StgFlowName>.
  else:
    appendstr:Flooding is no longer expected.
  endif:
elseif: ( <EventLive> EQ FALSE )
  appendstr:This location is included for information only.
elseif: ( <EventSignif> SEQ "A" )
  appendstr:Flooding is possible.
elseif: ( <EventSignif> SEQ "Y" )
  appendstr:High water
  if: ( <EventCausedBy> NE MISSING )
    appendstr: caused by <EventCausedBy>
  endif:
  if: ( ( <ObsStg> GE <ActionCatVal> ) AND ( <ObsIsPast> EQ FALSE ) )
    appendstr: is occurring.
  elseif: ( <MaxFcstStg> GE <ActionCatVal> )
    appendstr: is forecast.
  elseif: ( ( <Action> SEQ "NEW" ) OR ( <EventBeginTime> NE MISSING ) )
    appendstr: is expected.
  elseif: ( <ObsIsPast> EQ TRUE )
    appendstr: may still be occurring.
  else:
    appendstr: may linger.
  endif:
else:
  if: ( ( <ObsFlooding> NE MISSING ) AND ( <FcstFlooding> NE MISSING ) )
    appendstr:<ObsFlooding,CAP> is occurring and <FcstFlooding> is forecast.
  elseif: ( ( <ObsFlooding> NE MISSING ) AND ( <VFTime> LE <CurDate> ) )
    appendstr:<ObsFlooding,CAP> may still be occurring.
  elseif: ( <ObsFlooding> NE MISSING )
    appendstr:<ObsFlooding,CAP> is occurring.
  elseif: ( ( <FcstFlooding> NE MISSING ) AND ( <ObsIsPast> EQ TRUE ) AND &
( ( <ObsCat> GT 0 ) OR ( <VRTime> LE <CurDate> ) ) )
    appendstr:<FcstFlooding,CAP> is forecast, and flooding may be occurring now.
  elseif: ( <FcstFlooding> NE MISSING )
    appendstr:<FcstFlooding,CAP> is forecast.
  elseif: ( ( <ObsIsPast> EQ TRUE ) AND ( <ObsCat> GT 0 ) )
    appendstr:<EventFlooding,CAP> may still be occurring.
  elseif: ( ( <Action> SEQ "NEW" ) OR ( <EventBeginTime> NE MISSING ) )
    appendstr:<EventFlooding,CAP> is expected.
  elseif: ( <ObsCat> EQ MISSING )
    appendstr:<EventFlooding,CAP> may still be occurring.
  elseif: ( <ObsIsPast> EQ TRUE )
    appendstr:<EventFlooding,CAP> may be occurring.
  elseif: ( ( <EventFlooded> EQ TRUE ) AND ( <ObsCat> EQ 0 ) )
    appendstr:<EventFlooding,CAP> has occurred, and the water is now below flood <StgFlowName>.
  else:
    appendstr:<EventFlooding,CAP> remains a threat.
  endif:
# A new warning's severity may be that of a crest which has passed.
  if: ( ( <Action> SEQ "NEW" ) AND ( <VCTime> LE <CurDate> ) AND ( <EventFlooding> SNE <FcstFlooding> ) )
    appendstr: <EventFlooding,CAP> has already occurred.
  endif:
  if: ( <RecordFlooding> SEQ "occurring" )
    appendstr: This is a record flood.
  elseif: ( <RecordFlooding> SEQ "forecast" )
    appendstr: This would be a record flood.
  elseif: ( <RecordFlooding> SEQ "reported" )
    appendstr: The last reading was at or above the flood of record.
  elseif: ( <EventRecord> SEQ "NR" )
    if: ( ( <VCTime> LE <CurDate> ) AND ( <VCValue> GT <RecCatVal> ) )
      appendstr: This flood has risen above the previous flood of record.
    elseif: ( <VCTime> LE <CurDate> )
      appendstr: This flood has been near or above the flood of record.
    elseif: ( <VCValue> LT <RecCatVal> )
      appendstr: This approaches the flood of record.
    else:
      appendstr: This flood is near or above the flood of record.
    endif:
  endif:
endif:
#
paragraph:
condition: TRUE
bulletstr:WHERE...<Place>.
#
if: ( <EventLive> EQ TRUE )
  paragraph:
  bulletstr:WHEN...<EventPeriod,CAP>.
  if: ( <NumImpacts> GT 0 )
    paragraph:
    bulletstr:IMPACTS...
    impact_begin:
      appendstr:At <ImpactStg,UNITS>, <ImpactClause>.||
    impact_end:
  endif:
endif:
#
paragraph:
condition: TRUE
bulletstr:ADDITIONAL DETAILS...
if: ( ( <ObsStg> NE MISSING ) AND ( <ObsTime> NE MISSING ) )
  subbulletstr:At <ObsTime,T_U%-I:%M^%p^%Z^%A> the <StgFlowName> was <ObsStg,UNITS>
  if: ( <ObsIsRising> EQ TRUE )
    appendstr: and rising.
  else:
    appendstr:.
  endif:
  if: ( <ObsIsOld> EQ TRUE )
    appendstr: There has been no reading since.
  elseif: ( <ObsIsPast> EQ TRUE )
    appendstr: That reading may be in error.
  endif:
else:
  subbulletstr:No recent observation is available.
endif:
if: ( ( <StgFlowName> SEQ "stage" ) AND ( <BankStg> NE 0 ) )
  subbulletstr:Bankfull stage is <BankStg,UNITS>.
endif:
if: ( ( <StgFlowName> SEQ "stage" ) AND ( <MaxObsStg24> GE <ObsStg,+0.1> ) OR &
( <MaxObsStg24> GE <ObsStg,+1> ) )
  subbulletstr:Recent Activity...The highest <StgFlowName> in the last <RecentHours> hours was &
<MaxObsStg24,UNITS>.
endif:
if: ( <FcstTrend> NE MISSING )
  subbulletstr:Forecast...<FcstTrend>.
elseif: ( ( <EventEdited> EQ TRUE ) AND ( <VCValue> NE MISSING ) AND ( <VCTime> GT <CurDate> ) )
  subbulletstr:Forecast...A crest of <VCValue,UNITS> is expected <VCTime,T_DAYPART>.
elseif: ( ( <EventEdited> EQ FALSE ) AND ( <MaxFcstStg> NE MISSING ) AND ( <MaxFcstTime> NE MISSING ) )
  subbulletstr:Forecast...The highest <StgFlowName> expected is <MaxFcstStg,UNITS> &
<MaxFcstTime,T_DAYPART>.
elseif: ( <MaxFcstStg> EQ MISSING )
  if: ( <FcstOvertaken> EQ TRUE )
    subbulletstr:Forecast...The forecast has been overtaken by higher water, and a new one is &
not yet available.
  elseif: ( <FcstRunOut> EQ TRUE )
    subbulletstr:Forecast...The last forecast has run out, and a new one is not yet available.
  else:
    subbulletstr:Forecast...No forecast is available for this location.
  endif:
  if: ( ( <ObsIsHighest> EQ TRUE ) AND ( <ObsIsRising> EQ FALSE ) AND ( <ObsCat> GT 0 ) )
    appendstr: The water may still be rising.
  endif:
endif:
if: ( ( <EventSignif> SEQ "Y" ) AND ( <ActionCatVal> NE MISSING ) )
  subbulletstr:Action <StgFlowName> is <ActionCatVal,UNITS>.
endif:
if: ( <MinCatVal> NE MISSING )
  subbulletstr:Flood <StgFlowName> is <MinCatVal,UNITS>.
endif:
if: ( ( <EventLive> EQ TRUE ) AND ( <EventRecord> SEQ "NR" ) AND ( <RecCatVal> NE MISSING ) )
  subbulletstr:The flood of record is <RecCatVal,UNITS>.
endif:
if: ( ( <EventLive> EQ TRUE ) AND ( <EventSignif> SEQ "W" ) AND &
( <HistCrestStg> NE MISSING ) AND ( <HistCrestDate> NE MISSING ) )
  if: ( ( <EventEdited> EQ FALSE ) AND ( <VCValue> GT <OMFVal> ) )
# The past crest was chosen to match what is left of this flood, and not its crest.
    subbulletstr:Flood History...For comparison, there was a crest of <HistCrestStg,UNITS>
  else:
    subbulletstr:Flood History...This crest compares to a previous crest of <HistCrestStg,UNITS>
  endif:
  appendstr: on <HistCrestDate,T_U%m/%d/%Y>.
endif:
if: ( <EventLive> EQ TRUE )
  subbulletstr:http://www.weather.gov/safety/flood
endif:
#
# A paragraph without bullets, for the Hydrologic Statement.
#
name: FRESHET_NARRATIVE
if: ( ( <ObsStg> NE MISSING ) AND ( <ObsTime> NE MISSING ) )
  phrasestr:<Place>...At <ObsTime,T_U%-I:%M^%p^%Z^%A> the <StgFlowName> was <ObsStg,UNITS>
  if: ( <ObsIsRising> EQ TRUE )
    appendstr: and rising.
  else:
    appendstr:.
  endif:
  if: ( <ObsIsOld> EQ TRUE )
    appendstr: There has been no reading since.
  elseif: ( <ObsIsPast> EQ TRUE )
    appendstr: That reading may be in error.
  endif:
else:
  phrasestr:<Place>...No recent observation is available.
endif:
if: ( <FcstTrend> NE MISSING )
  appendstr: <FcstTrend>.
elseif: ( <FcstOvertaken> EQ TRUE )
  appendstr: The forecast has been overtaken by higher water.
endif:
if: ( <MinCatVal> NE MISSING )
  appendstr: Flood <StgFlowName> is <MinCatVal,UNITS>.
endif:
#
# For weather radio: whole sentences, with no bullets, abbreviations or addresses.
#
name: FRESHET_SPOKEN
if: ( <EventLive> EQ TRUE )
  phrasestr:<Place>: a <EventName> is in effect <EventPeriod>.
  if: ( <RecordFlooding> SEQ "reported" )
    appendstr: Record flooding has been reported.
  elseif: ( <RecordFlooding> NE MISSING )
    appendstr: Record flooding is <RecordFlooding>.
  endif:
  if: ( ( <EventSignif> SEQ "A" ) AND ( <ObsFlooding> EQ MISSING ) )
    appendstr: Flooding is possible.
  elseif: ( ( <ObsFlooding> NE MISSING ) AND ( <FcstFlooding> NE MISSING ) )
    appendstr: <ObsFlooding,CAP> is occurring, and <FcstFlooding> is forecast.
  elseif: ( <ObsFlooding> NE MISSING )
    appendstr: <ObsFlooding,CAP> is occurring.
  elseif: ( <FcstFlooding> NE MISSING )
    appendstr: <FcstFlooding,CAP> is forecast.
  endif:
elseif: ( <Action> SEQ "CAN" )
  phrasestr:<Place>: the <EventName> has been cancelled.
elseif: ( <EventExpired> EQ TRUE )
  phrasestr:<Place>: the <EventName> has expired.
elseif: ( <Action> SEQ "EXP" )
  phrasestr:<Place>: the <EventName> is about to expire.
else:
  phrasestr:<Place>.
endif:
if: ( ( <ObsStg> NE MISSING ) AND ( <ObsTime> NE MISSING ) )
  appendstr: At <ObsTime,T_U%-I:%M^%p^%A>, the <StgFlowName> was <ObsStg,UNITS>
  if: ( <ObsIsRising> EQ TRUE )
    appendstr: and rising.
  else:
    appendstr:.
  endif:
  if: ( <ObsIsOld> EQ TRUE )
    appendstr: There has been no reading since.
  elseif: ( <ObsIsPast> EQ TRUE )
    appendstr: That reading may be in error.
  endif:
else:
  appendstr: No recent observation is available.
endif:
if: ( <MinCatVal> NE MISSING )
  appendstr: Flood <StgFlowName> is <MinCatVal,UNITS>.
endif:
if: ( <FcstTrend> NE MISSING )
  appendstr: <FcstTrend>.
elseif: ( <FcstOvertaken> EQ TRUE )
  appendstr: The forecast has been overtaken by higher water.
endif:
if: ( <EventLive> EQ TRUE )
  impact_begin:
    appendstr: At <ImpactStg,UNITS>, <ImpactClause>.
  impact_end:
endif:
if: ( <StgFlowName> SEQ "flow" )
  appendstr: Flows are in cubic feet per second.
endif:
