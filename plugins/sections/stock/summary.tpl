# One sentence for each group, about those of its points that stay under the product.
#
name: FRESHET_RIVERS
if: ( <GrpLiveFPList> NE MISSING )
  paragraph:
  if: ( <EventSignif> SEQ "A" )
    phrasestr:For the <GrpIdName>...including <GrpLiveFPList>...Flooding is possible.
  elseif: ( <EventSignif> SEQ "Y" )
    phrasestr:For the <GrpIdName>...including <GrpLiveFPList>...Be alert for high water.
  elseif: ( <GrpObsFlooding> NE MISSING )
    phrasestr:For the <GrpIdName>...including <GrpLiveFPList>...<GrpObsFlooding,CAP> is occurring
    if: ( <GrpFcstFlooding> NE MISSING )
      appendstr: and <GrpFcstFlooding> is forecast
    endif:
    appendstr:.
  elseif: ( <GrpFcstFlooding> NE MISSING )
    phrasestr:For the <GrpIdName>...including <GrpLiveFPList>...<GrpFcstFlooding,CAP> is forecast.
  endif:
endif:
