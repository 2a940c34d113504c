# Safety advice, and where and when to learn more.
#
# The default: a whole block, with advice that suits the product.
#
name: FRESHET_SAFETY
if: ( ( <NumLiveEvents> GT 0 ) OR ( <NumEndedFloods> GT 0 ) )
  paragraph:
  phrasestr:PRECAUTIONARY/PREPAREDNESS ACTIONS...
  paragraph:
  if: ( <NumLiveEvents> EQ 0 )
    phrasestr:Water can linger in low places, and may have weakened roads and riverbanks. &
Obey any closures that remain.
  elseif: ( <EventSignif> SEQ "A" )
    phrasestr:If you live or work near the water, decide now where you would go and what you &
would move. Keep checking the forecast, and be ready to act quickly.
  endif:
  paragraph:
  phrasestr:Turn around, don't drown when encountering flooded roads. Most flood deaths &
occur in vehicles.
  if: ( ( <NumLiveEvents> GT 0 ) AND ( <EventSignif> SEQ "Y" ) )
    appendstr: Keep children and animals back from the water, which may be deeper and faster &
than it looks.
  elseif: ( ( <NumLiveEvents> GT 0 ) AND ( <EventSignif> SEQ "W" ) )
    appendstr: Never drive or walk into flood water, and move to higher ground if water comes &
near you.
  endif:
  if: ( <Website> NE MISSING )
    paragraph:
    phrasestr:Additional information is available at <Website>.
  endif:
  if: ( <NextStatementTime> NE MISSING )
    paragraph:
    phrasestr:The next statement will be issued <NextStatementTime,T_DAYPART> at &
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
  phrasestr:Turn around, don't drown. Never drive or walk into flood water. If water comes near &
you, move to higher ground. Stay tuned to this station for more.
endif:
#
# For a block of chosen advice: FRESHET_OPENING, any of the paragraphs below, then FRESHET_CLOSING.
#
name: FRESHET_OPENING
paragraph:
phrasestr:PRECAUTIONARY/PREPAREDNESS ACTIONS...
paragraph:
#
name: FRESHET_CLOSING
if: ( <Website> NE MISSING )
  paragraph:
  phrasestr:Additional information is available at <Website>.
endif:
if: ( <NextStatementTime> NE MISSING )
  paragraph:
  phrasestr:The next statement will be issued <NextStatementTime,T_DAYPART> at &
<NextStatementTime,T_U%-I%M^%p^%Z>.
endif:
paragraph:
phrasestr:&&
#
name: FRESHET_TURN_AROUND
paragraph:
phrasestr:Turn around, don't drown when encountering flooded roads. Most flood deaths &
occur in vehicles.
paragraph:
#
name: FRESHET_NIGHT
paragraph:
phrasestr:Be especially cautious at night when it is harder to recognize the dangers of &
flooding.
paragraph:
#
name: FRESHET_BARRICADES
paragraph:
phrasestr:Motorists should not attempt to drive around barricades or drive cars through &
flooded areas.
paragraph:
#
name: FRESHET_RIVERBANKS
paragraph:
phrasestr:Caution is urged when walking near riverbanks.
paragraph:
#
name: FRESHET_HIGHER_GROUND
paragraph:
phrasestr:To escape rising water, take the shortest path to higher ground.
paragraph:
#
name: FRESHET_CHILDREN
paragraph:
phrasestr:Keep children and animals back from the water, which may be deeper and faster &
than it looks.
paragraph:
#
name: FRESHET_LIVESTOCK
paragraph:
phrasestr:Move livestock and equipment out of low ground while the roads are still open.
paragraph:
#
name: FRESHET_CAMPERS
paragraph:
phrasestr:Campers and boaters should leave the river, and move vehicles and gear to higher &
ground.
paragraph:
#
name: FRESHET_LEVEES
paragraph:
phrasestr:Stay off levees. If you live behind one, be ready to leave at once, and report any &
seepage or erosion to local officials.
paragraph:
#
name: FRESHET_ICE
paragraph:
phrasestr:Stay off river ice. An ice jam can form or break with little warning, and the water &
can then rise very quickly.
paragraph:
#
name: FRESHET_EVACUATE
paragraph:
phrasestr:If local officials tell you to leave, go at once. Do not return until they say that &
it is safe.
paragraph:
#
name: FRESHET_PREPARE
paragraph:
phrasestr:If you live or work near the water, decide now where you would go and what you &
would move. Keep checking the forecast, and be ready to act quickly.
paragraph:
#
name: FRESHET_REPORT
paragraph:
phrasestr:When you can do so safely, report flooding to local emergency services and ask them &
to pass it on to the National Weather Service.
paragraph:
#
name: FRESHET_STAY_TUNED
paragraph:
phrasestr:Stay tuned to NOAA Weather Radio or local media for further updates.
paragraph:
#
name: FRESHET_AFTERMATH
paragraph:
phrasestr:Water can linger in low places, and may have weakened roads and riverbanks. &
Obey any closures that remain.
paragraph:
