# One sentence for each group, about those of its points that stay under the product.
#
name: FRESHET_RIVERS
if: ( ( <GrpLiveFPList> NE MISSING ) AND ( ( <EventSignif> SNE "W" ) OR &
( <GrpObsFlooding> NE MISSING ) OR ( <GrpFcstFlooding> NE MISSING ) ) )
  paragraph:
  if: ( <GrpIdName> NE MISSING )
    phrasestr:For the <GrpIdName>...including <GrpLiveFPList>...
  else:
    phrasestr:For <GrpLiveFPList>...
  endif:
  if: ( <EventSignif> SEQ "A" )
    appendstr:Flooding is possible.
  elseif: ( <EventSignif> SEQ "Y" )
    appendstr:Be alert for high water.
  elseif: ( <GrpObsFlooding> EQ MISSING )
    appendstr:<GrpFcstFlooding,CAP> is forecast.
  elseif: ( <GrpFcstFlooding> EQ MISSING )
    appendstr:<GrpObsFlooding,CAP> is occurring.
  else:
    appendstr:<GrpObsFlooding,CAP> is occurring and <GrpFcstFlooding> is forecast.
  endif:
endif:
