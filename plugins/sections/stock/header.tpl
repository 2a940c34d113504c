# The lines that open each product.
#
name: FRESHET_FLW
phrasestr:BULLETIN - IMMEDIATE BROADCAST REQUESTED
titlestr:Flood Warning
phrasestr:National Weather Service <OfficeName>
phrasestr:<CurDate,T_HEADER>
#
name: FRESHET_FLS
titlestr:Flood Statement
phrasestr:National Weather Service <OfficeName>
phrasestr:<CurDate,T_HEADER>
#
name: FRESHET_WATCH
if: ( <NumNewEvents> GT 0 )
  phrasestr:URGENT - IMMEDIATE BROADCAST REQUESTED
endif:
titlestr:Flood Watch
phrasestr:National Weather Service <OfficeName>
phrasestr:<CurDate,T_HEADER>
#
name: FRESHET_ADVISORY
titlestr:Flood Advisory
phrasestr:National Weather Service <OfficeName>
phrasestr:<CurDate,T_HEADER>
#
name: FRESHET_RVS
phrasestr:<UGCListC>
paragraph:
titlestr:Hydrologic Statement
phrasestr:National Weather Service <OfficeName>
phrasestr:<CurDate,T_HEADER>
