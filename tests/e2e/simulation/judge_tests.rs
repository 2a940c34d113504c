//! Tests of the judge itself: it passes a sound history, and catches each way of breaking one.

use super::judge::Judge;

/// For each product: its heading, local time, P-VTEC, the headline's verb, and the period in words.
const HISTORY: [[&str; 5]; 5] = [
    [
        "WGUS43 KXYZ 101200\nFLWXYZ",
        "700 AM",
        "NEW.KXYZ.FL.W.0001.310310T1500Z-310311T1600Z",
        "IN EFFECT",
        "until Tuesday morning",
    ],
    [
        "WGUS83 KXYZ 101300\nFLSXYZ",
        "800 AM",
        "CON.KXYZ.FL.W.0001.310310T1500Z-310311T1600Z",
        "REMAINS IN EFFECT",
        "until Tuesday morning",
    ],
    [
        "WGUS83 KXYZ 101600\nFLSXYZ",
        "1100 AM",
        "EXT.KXYZ.FL.W.0001.000000T0000Z-310311T1900Z",
        "NOW IN EFFECT",
        "until Tuesday afternoon",
    ],
    [
        "WGUS83 KXYZ 101700\nFLSXYZ",
        "1200 PM",
        "CAN.KXYZ.FL.W.0001.000000T0000Z-310311T1900Z",
        "IS CANCELLED",
        "",
    ],
    [
        "WGUS43 KXYZ 101800\nFLWXYZ",
        "100 PM",
        "NEW.KXYZ.FL.W.0002.310310T1800Z-000000T0000Z",
        "IN EFFECT",
        "until further notice",
    ],
];

fn product(index: usize) -> String {
    let [heading, clock, vtec, verb, period] = HISTORY[index];
    let date = format!("{clock} CDT Mon Mar 10 2031");
    format!(
        "{heading}\n\nFlood Title\n{date}\n\nIAC011-110000-\n/O.{vtec}/\n\
         /MLBI4.1.ER.310310T1500Z.310311T0000Z.310311T1000Z.NO/\n{date}\n\n\
         ...FLOOD WARNING {verb} {}...\n\n* WHAT...Minor flooding is forecast.\n\n\
         * WHEN...{period}.\n\n* DETAILS...It was 12.4 feet.\n\nLAT...LON 4210 9210 4220 9200 4200 9190\n\n$$\n",
        period.to_uppercase()
    )
}

/// The rules that `last` breaks, when it follows the first `earlier` products of [`HISTORY`].
fn broken_rules(earlier: usize, last: &str) -> Vec<String> {
    let mut judge = Judge::new("O");
    for index in 0..earlier {
        let breaches = judge.check_product(&product(index));
        assert!(breaches.is_empty(), "{breaches:?}");
    }
    judge.check_product(last).iter().map(|breach| breach.code().to_owned()).collect()
}

/// Applies replacements that are written as `old>new|old>new`.
fn changed(text: &str, changes: &str) -> String {
    changes.split('|').fold(text.into(), |text, change| {
        let (old, new) = change.split_once('>').unwrap();
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    })
}

#[test]
fn the_judge_catches_each_broken_product() {
    assert_eq!(broken_rules(4, &product(4)), [""; 0]);
    for (index, changes, rule) in [
        (0, "0001>0002", "R43"),
        (4, "0002>0001", "R43"),
        (0, "0001.310310T1500Z>0001.310310T1100Z", "R29"),
        (0, "WGUS43>WGUS83|FLW>FLS", "R48"),
        (1, "CON>NEW|0001>0002", "R44"),
        (1, "0001>0002", "R37"),
        (1, "MLBI4>FRDI4", "R37"),
        (4, "NEW>EXT|0002>0001", "R37"),
        (1, "T1600Z>T1630Z", "R30"),
        (1, "CON>EXT", "R31"),
        (3, "T1900Z>T1800Z", "R32"),
        (3, "CAN.>EXP.", "R33"),
        (2, "000000T0000Z>310310T1500Z", "R38"),
        (2, "000000T0000Z>700101T0000Z", "R26"),
        (0, "310311T1600Z>310310T1400Z", "R39"),
        (1, "IAC011>IAC013", "R25"),
        (1, "4210>4211", "R55"),
        (1, "/O.>/T.", "R27"),
        (1, ".1.ER>.0.ER", "R40"),
        (1, "310311T0000Z>310312T0000Z", "R41"),
        (1, ".1.ER>.2.ER|Minor>Moderate", "R48"),
        (1, "110000->101200-", "R22"),
        (1, "800 AM CDT>700 AM CST", "R7"),
        (1, "101300>101301", "R8"),
        (1, "REMAINS IN>NOW IN", "R51"),
        (1, "Tuesday>Wednesday|TUESDAY>WEDNESDAY", "R53"),
        (1, "Minor>Major", "R53"),
        (1, "12.4>MISSING", "R18"),
        (1, "feet.>feet.\n$$", "R16"),
        (1, "feet.>feet. /O.CAN.KXYZ.FL.W.0001.", "R28"),
        (1, "Title>Title\nTHIS IS A TEST MESSAGE.", "R17"),
    ] {
        let found = broken_rules(index, &changed(&product(index), changes));
        assert!(found.contains(&rule.into()), "{changes} gave {found:?}, not {rule}");
    }
}

#[test]
fn the_judge_holds_a_correction_to_wording() {
    let sound = "101200>101200 CCA|Title>Title...CORRECTED|NEW>COR|It was>The stage was";
    let correction = changed(&product(0), sound);
    assert_eq!(broken_rules(1, &correction), [""; 0]);
    assert_eq!(broken_rules(3, &correction), ["R34"], "the product has been superseded");
    for (changes, rule) in [
        ("COR.>NEW.", "R34"),
        ("12.4>13.4", "R34"),
        (".1.ER>.3.ER", "R34"),
        ("CCA>CCB", "R4"),
        ("...CORRECTED>", "R4"),
    ] {
        assert_eq!(broken_rules(1, &changed(&correction, changes)), [rule], "{changes}");
    }
}
