<?xml version="1.0" standalone="yes"?>
<site id="MLBI4" name="Alder River  AT Millbrook" originator="XYZ" timezone="CST6CDT"
      generationtime="2031-05-04T08:00:00+00:00">
  <disclaimers><observed>Not checked</observed></disclaimers>
  <sigstages>
    <action/><bankfull units="ft">14</bankfull><flood units="ft">
      15</flood><major units="ft">-9999</major>
  </sigstages>
  <sigflows><bankfull units="ft">14</bankfull><flood units="kcfs">9.005</flood></sigflows>
  <zerodatum units="ft MSL">812.4</zerodatum>
  <rating>
    <datum stage="2.0" stageUnits="ft" flow="0.1" flowUnits="kcfs"/>
    <datum stage="2.0" stageUnits="ft" flow="0.11" flowUnits="kcfs"/>
    <datum stage="9.0" stageUnits="ft"/>
    <datum stage="15.0" stageUnits="ft" flow="9" flowUnits="kcfs"/>
  </rating>
  <observed>
    <datum>
      <valid timezone="UTC">2031-05-04T07:45:00-00:00</valid>
      <primary name="Stage" units="ft">9.18</primary>
      <secondary name="Flow" units="cfs">8460.00</secondary>
      <pedts>HGIRG</pedts>
    </datum>
  </observed>
  <forecast>
    <datum>
      <valid timezone="UTC">2031-05-04T18:00:00-00:00</valid>
      <primary name="Stage" units="ft">15.7</primary>
      <pedts>HGIFZ</pedts>
    </datum>
  </forecast>
</site>
