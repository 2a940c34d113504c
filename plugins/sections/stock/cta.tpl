# Safety advice, and where and when to learn more.
#
name: FRESHET_SAFETY
if: ( ( <NumLiveEvents> GT 0 ) OR ( ( <NumEndedEvents> GT 0 ) AND ( <EventSignif> SEQ "W" ) ) )
  paragraph:
  phrasestr:PRECAUTIONARY/PREPAREDNESS ACTIONS...
  paragraph:
  if: ( <NumLiveEvents> EQ 0 )
    phrasestr:Water can linger in low places, and may have weakened roads and riverbanks. &
Obey any closures that remain.
  elseif: ( <EventSignif> SEQ "A" )
    phrasestr:If you live or work near the water, decide now where you would go and what you &
would move. Keep checking the forecast, and be ready to act quickly.
  elseif: ( <EventSignif> SEQ "Y" )
    phrasestr:Keep children and animals back from the water, which may be deeper and faster &
than it looks. Do not drive onto a road that is under water.
  else:
    phrasestr:Never drive or walk into flood water: it may be deeper and faster than it looks, &
and the road beneath may be gone. Stay back from riverbanks, and move to higher ground if water &
comes near you.
  endif:
  if: ( <Website> NE MISSING )
    paragraph:
    phrasestr:Additional information is available at <Website>.
  endif:
  if: ( <NextStatementTime> NE MISSING )
    paragraph:
    phrasestr:The next statement will be issued <NextStatementTime,T_WWA> at &
<NextStatementTime,T_U%-I%M^%p^%Z>.
  endif:
  paragraph:
  phrasestr:&&
endif:
#
# For weather radio.
#
name: FRESHET_SPOKEN
if: ( <NumLiveEvents> GT 0 )
  phrasestr:Never drive or walk into flood water. If water comes near you, move to higher ground. &
Stay tuned to this station for more.
endif:
