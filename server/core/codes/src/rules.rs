//! The product rules that can be checked from a product's text alone.
//!
//! A rule's level is the one that its findings usually have. A finding may be milder, where older
//! products depart from the rule in style, or a conflict, where a code is malformed.

crate::rules! {
    R1 = "R1", Conflict, "The WMO heading is missing or malformed";
    R2 = "R2", Warning, "The WMO designator is that of another kind of product, or the station does not exist";
    R3 = "R3", Conflict, "The AWIPS id is missing or malformed";
    R4 = "R4", Error, "A correction's heading and title disagree, or the heading's suffix is malformed";
    R5 = "R5", Warning, "The broadcast line does not suit the product";
    R6 = "R6", Conflict, "The MND block (title, office, date line) is missing or malformed";
    R7 = "R7", Conflict, "A date line is missing or malformed";
    R8 = "R8", Warning, "A date line and the heading name different times";
    R9 = "R9", Error, "The VTEC office is not the heading's, or the service backup line is malformed";
    R10 = "R10", Error, "A line is longer than 69 characters";
    R11 = "R11", Error, "A character is not printable ASCII";
    R12 = "R12", Error, "The line ends or the carrier's frame are damaged, or ZCZC or NNNN is inside the product";
    R13 = "R13", Warning, "A headline is not closed by three dots, or is in the wrong case";
    R14 = "R14", Warning, "Bullets are not indented or parted as they should be";
    R15 = "R15", Error, "The precautionary actions are empty or not closed by &&";
    R16 = "R16", Conflict, "A segment is not closed by $$, or part of it follows the $$";
    R17 = "R17", Error, "A test lacks its test wording, or an operational product has it";
    R18 = "R18", Error, "A placeholder or a missing value is left in the text";
    R19 = "R19", Conflict, "A UGC string is malformed";
    R20 = "R20", Error, "A UGC string mixes counties and zones";
    R21 = "R21", Conflict, "A UGC string is missing or misplaced, or repeats an area";
    R22 = "R22", Error, "The purge time is not after the time of issue";
    R23 = "R23", Warning, "The purge time is more than 24 hours ahead";
    R24 = "R24", Warning, "The purge time is after the event's end";
    R26 = "R26", Conflict, "A P-VTEC line is malformed or misplaced, or a VTEC time is in 1970";
    R27 = "R27", Conflict, "Test and operational VTEC are mixed";
    R28 = "R28", Conflict, "An H-VTEC line is missing, malformed or misplaced";
    R29 = "R29", Error, "A NEW has no begin time, or begins before it is issued";
    R33 = "R33", Error, "An EXP is more than 30 minutes from the event's end";
    R34 = "R34", Error, "A COR is sent without CCx, or a correction has no COR";
    R35 = "R35", Error, "A ROU segment has the codes or the wording of an event";
    R36 = "R36", Error, "A forecast point uses EXA, EXB or UPG";
    R37 = "R37", Error, "An event is continued after its end";
    R38 = "R38", Warning, "A follow-up gives a begin time that has passed";
    R39 = "R39", Conflict, "An event's end is not after its begin";
    R40 = "R40", Error, "Severity, record or flood times do not suit the significance";
    R41 = "R41", Warning, "Rise, crest and fall are out of order";
    R42 = "R42", Warning, "Segments are not in the order of their actions";
    R43 = "R43", Error, "Two new events in one product have the same number";
    R44 = "R44", Error, "A point has two live events of one significance in one product";
    R48 = "R48", Error, "The product id does not suit the segments";
    R49 = "R49", Warning, "An overview headline is missing, or announces what no segment does";
    R50 = "R50", Error, "A point's segment lacks a part, or has one too many";
    R51 = "R51", Error, "A segment's headline contradicts its VTEC";
    R52 = "R52", Warning, "The WHAT, WHERE and WHEN bullets are missing or out of order";
    R53 = "R53", Error, "The wording contradicts the codes: category, day or units";
    R54 = "R54", Error, "A polygon is malformed";
    R55 = "R55", Warning, "A polygon is missing or runs anticlockwise";
    R57 = "R57", Error, "An RVS has VTEC, or lacks its one UGC string";
    R58 = "R58", Warning, "A flood is called an N-year flood, or rarer than 0.2 percent";
}
