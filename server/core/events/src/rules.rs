//! The rules that need an event's history or its river to check. Codes starting with `I` are those
//! of the RiverPro manual's appendix I.

freshet_codes::rules! {
    STALE = "stale-draft", Conflict, "A point's event changed or lapsed after drafting. Refresh the draft.";
    CLOCK_BEHIND = "clock-behind", Error, "The clock is earlier than the office's last product, its readings or the database server's clock.";
    CLOCK_AHEAD = "clock-ahead", Error, "The clock is far later than the office's newest reading, or later than the database server's clock.";
    CLOCK_JUMPED = "clock-jumped", Warning, "The clock is over 30 days later than when the store was last used, and readings have not yet borne it out for 3 days.";
    RESTORED = "restored", Error, "The store was put back to an earlier state, and nobody has checked its last numbers since. On a follow-up it is a warning.";
    MISSING_DATA = "missing-data", Warning, "An event's point has no recent observation or no forecast.";
    SHORT_FORECAST = "forecast-short", Warning, "The newest forecast is far shorter than the one before, and is taken as an amendment to it.";
    OVERTAKEN = "forecast-overtaken", Warning, "The river has risen above its forecast, which is not used until a new one comes.";
    BEYOND_WINDOW = "flood-beyond-window", Warning, "Beyond `look_forward_hours`, the forecast has a flood or a higher category.";
    CONTRADICTED = "contradicted", Conflict, "The draft ends or lowers an event, and data that have come since speak against that. Refresh the draft.";
    ENDING_REPEATED = "ending-repeated", Conflict, "A correction or a radio message announces the end of an event, and data that have come since show a flood. Draft a warning instead.";
    CODES_CHANGED = "codes-changed", Error, "The data or the point have changed since drafting, and now give another action, category, record status, area or printed threshold. Refresh the draft.";
    NEWER_THAN_PRODUCT = "newer-than-product", Warning, "Newer data have come since the product that a correction or a radio message repeats.";
    CAN_UNSUPPORTED = "cancel-without-evidence", Warning, "A warning is being ended by hand, though the data do not show that the flood is over.";
    REVISED = "revised-reading", Error, "The latest or highest observation that the draft used has since been revised. Refresh the draft.";
    STALE_GAUGE = "stale-gauge", Warning, "The latest observation is older than `stale_hours`.";
    RESTS_ON_SUSPECT = "rests-on-suspect-reading", Error, "The latest observation, the highest one in flood or a forecast value is outside the point's limits, an impossible jump, or at odds with another source.";
    SUSPECT = "suspect-reading", Warning, "Some other reading of the point is outside its limits, or an impossible jump.";
    REJECTED = "rejected-reading", Error, "A reading that the draft used has since been rejected. Refresh the draft.";
    CAN_IN_FLOOD = "cancel-in-flood", Warning, "A warning is being ended while the river is in flood or forecast to be.";
    CLASH = "clash", Warning, "An imported segment contradicts the stored events, and is kept aside for a person to settle.";
    YEAR_ASSUMED = "year-assumed", Warning, "An imported January follow-up has no NEW to show which year its number belongs to.";

    I1A = "I1a", Error, "A new warning is not in an FLW.";
    I1B = "I1b", Error, "A rise in category is not in an FLW.";
    I1C = "I1c", Error, "A follow-up with no rise in category is not in an FLS.";
    I1D = "I1d", Error, "An advisory is not in an FLS.";
    I1E = "I1e", Warning, "An advisory has H-VTEC times.";
    I1F = "I1f", Error, "A watch is not in an FFA.";
    I1G = "I1g", Warning, "A watch has H-VTEC times.";
    I2A = "I2a", Error, "A new event has no begin time.";
    I2B = "I2b", Error, "The end is not after the begin.";
    I2C = "I2c", Error, "EXP is more than 30 minutes from the end (R33).";
    I2D = "I2d", Error, "The end is already past, and the action is not EXP.";
    I2E = "I2e", Error, "The begin is already past. A NEW or EXT is moved to the time of issue instead.";
    I2F = "I2f", Error, "CAN or EXP changes the end (R32).";
    I2G = "I2g", Error, "CAN or EXP has no end time (R33).";
    I2H = "I2h", Error, "The end changes, and the action is not EXT (R30).";
    I2I = "I2i", Warning, "A new event opens within 6 hours of the last one's end.";
    I2J = "I2j", Error, "The event ends before the river falls below flood level.";
    I2K = "I2k", Warning, "A watch or advisory has no end time.";
    I3A = "I3a", Warning, "The rise is after the crest.";
    I3B = "I3b", Warning, "The crest is after the fall.";
    I3C = "I3c", Warning, "The rise is after the fall.";
    I4A = "I4a", Warning, "A warning continues although the river is below flood level, no flood is forecast, and the evidence would let it end.";
    I4B = "I4b", Warning, "A warning ends within 6 hours while the latest observation is in flood, and no fall is ahead.";
    I4C = "I4c", Warning, "Neither observation nor forecast reaches flood level under a new warning, or one with no observation.";
    I5A = "I5a", Warning, "A product mixes warnings, watches and advisories.";
    I5B = "I5b", Error, "An event's phenomenon is not FL.";
    I5C = "I5c", Conflict, "NEW is sent for a point that has a live event of that kind (R44).";
    I5D = "I5d", Conflict, "A follow-up has no live event to continue (R37).";
    I6A = "I6a", Error, "A segment of an FLW is corrected in another kind of product.";
    I6B = "I6b", Error, "A segment of an FLS is corrected in another kind of product.";
    I7A = "I7a", Error, "ROU, HY and S are not used together.";
    I7B = "I7b", Error, "A ROU has P-VTEC times.";
    I7C = "I7c", Warning, "A ROU's cause is not UU.";
    I7D = "I7d", Warning, "A ROU has H-VTEC times.";
    I8A = "I8a", Error, "The action is EXA, EXB or UPG, which point events do not use.";
    I8B = "I8b", Error, "The phenomenon is neither FL nor HY.";
    I8C = "I8c", Error, "The significance is not W, A, Y or S.";

    R25 = "R25", Warning, "The point's counties or polygon differ from those that its event opened with, and keeps.";
    R30 = "R30", Error, "CON moves the begin.";
    R31 = "R31", Error, "EXT moves neither time.";
    R38 = "R38", Error, "A begin that has been reached is given again or moved.";
    R43 = "R43", Conflict, "The year's 9999 numbers are used up.";
    R45 = "R45", Warning, "A new event's number is also that of a live event from an earlier year.";
    R56 = "R56", Error, "A watch or advisory is cancelled before the warning that replaces it is out. Issuing the warning, or continuing either beside it, only reminds.";
}
