# The overview: one headline for each kind of news, over the points that it concerns.
#
name: FRESHET_OVERVIEW
#
# Records come first. Each of these points is listed again under its action.
#
alike_begin: <RecordFlooding>
  if: ( <RecordFlooding> NE MISSING )
    paragraph:
    if: ( <RecordFlooding> SEQ "reported" )
      phrasestr:...Record flooding has been reported
    else:
      phrasestr:...Record flooding is <RecordFlooding>
    endif:
    if: ( <States> NE MISSING )
      appendstr: for the following rivers in <States>...
    else:
      appendstr: for the following rivers...
    endif:
    paragraph:
    event_begin:
      indentstr:<Place>, where the flood of record is <RecCatVal,UNITS>.
    event_end:
  endif:
alike_end:
#
# Then rises in category.
#
alike_begin: <Action> <EventExtended> <RiseKind> <RiseFrom> <RiseTo>
  if: ( <RiseTo> NE MISSING )
    paragraph:
    if: ( <RiseFrom> NE MISSING )
      phrasestr:...<RiseKind,CAP> flooding changed from <RiseFrom> to <RiseTo> severity
    else:
      phrasestr:...<RiseKind,CAP> flooding increased to <RiseTo> severity
    endif:
    if: ( <EventExtended> EQ TRUE )
      appendstr: and the <EventName> is extended
    elseif: ( <Action> SEQ "EXT" )
      appendstr: and the timing of the <EventName> has changed
    endif:
    if: ( <States> NE MISSING )
      appendstr: for the following rivers in <States>...
    else:
      appendstr: for the following rivers...
    endif:
    paragraph:
    event_begin:
      if: ( <Counties> NE MISSING )
        indentstr:<Place> affecting <Counties>.
      else:
        indentstr:<Place>.
      endif:
    event_end:
  endif:
alike_end:
#
# Then the other points, by action.
#
alike_begin: <Action> <EventExpired> <EventExtended> <RiseTo>
  if: ( ( <Action> SNE "ROU" ) AND ( <Action> NE MISSING ) AND ( <RiseTo> EQ MISSING ) )
    paragraph:
    if: ( <Action> SEQ "NEW" )
      phrasestr:...The National Weather Service in <OfficeName> has issued a <EventName>
    elseif: ( <EventExtended> EQ TRUE )
      phrasestr:...The <EventName> is extended
    elseif: ( <Action> SEQ "EXT" )
      phrasestr:...The timing of the <EventName> has changed
    elseif: ( <Action> SEQ "CAN" )
      phrasestr:...The <EventName> is cancelled
    elseif: ( <EventExpired> EQ TRUE )
      phrasestr:...The <EventName> has expired
    elseif: ( <Action> SEQ "EXP" )
      phrasestr:...The <EventName> will expire
    else:
      phrasestr:...The <EventName> continues
    endif:
    if: ( <States> NE MISSING )
      appendstr: for the following rivers in <States>...
    else:
      appendstr: for the following rivers...
    endif:
    paragraph:
    event_begin:
      if: ( <Counties> NE MISSING )
        indentstr:<Place> affecting <Counties>.
      else:
        indentstr:<Place>.
      endif:
    event_end:
  endif:
alike_end:
#
name: FRESHET_RVS
if: ( <States> NE MISSING )
  phrasestr:...Latest river levels and forecasts in <States>...
else:
  phrasestr:...Latest river levels and forecasts...
endif:
#
# Opens a radio message.
#
name: FRESHET_RADIO
if: ( <NumNewEvents> GT 0 )
  phrasestr:The National Weather Service has issued a <EventName>.
elseif: ( ( <NumLiveEvents> GT 0 ) OR ( <NumEndedEvents> GT 0 ) )
  phrasestr:Here is the latest on the <EventName>.
else:
  phrasestr:Here are the latest river levels and forecasts.
endif:
alike_begin: <RecordFlooding>
  event_begin:
    if: ( <RecordFlooding> SEQ "reported" )
      appendstr: Record flooding has been reported for the <Place>.
    elseif: ( <RecordFlooding> NE MISSING )
      appendstr: Record flooding is <RecordFlooding> for the <Place>.
    endif:
  event_end:
alike_end:
alike_begin: <RiseKind> <RiseTo>
  event_begin:
    if: ( <RiseTo> NE MISSING )
      appendstr: <RiseKind,CAP> flooding has increased to <RiseTo> severity for the <Place>.
    endif:
  event_end:
alike_end:
