//! Parameter codes, and the table of physical elements.

use std::sync::LazyLock;

use freshet_river::Parameter;

use super::diagnostic::Diagnostic;

/// The duration number of `V`, which a `DV` element replaces.
pub(super) const VARIABLE: u16 = 5003;

/// A linear conversion from SI to English units.
#[derive(Debug, Clone, Copy)]
pub(super) struct Conversion {
    pub(super) factor: f64,
    pub(super) addend: f64,
}

/// Every physical element, grouped by the factor and addend that convert it to English units.
const ELEMENTS: [(f64, f64, &str); 15] = [
    (
        3.280_839_9,
        0.0,
        "HA HB HC HD HE HF HG HH HJ HK HL HM HN HO HP HR HS HT HU HW HX HY HZ IO NG WV",
    ),
    (0.035_314_7, 0.0, "QA QD QG QI QL QM QN QP QR QS QT QU QX QY"),
    (
        0.039_370_1,
        0.0,
        "BA BB BC BE BF BH BI BJ BK BL BM BN BO BP BQ CA CB CC CD CE CF CG CH CI CJ CK CP CQ CR CS \
         CW CX CY EA ED EM EP ER ET EV HV PC PF PJ PN PP PR PY QB SB SM SP SU SW WG",
    ),
    (0.393_700_8, 0.0, "GD GP GT GW IT ML MU SD SF SI WD"),
    (1.8, 32.0, "BD CL CM CU CV MT SE TA TC TD TF TH TM TN TP TR TS TW TX TZ"),
    // TJ is a departure from normal, so 32 is not added, although the NWS table adds it.
    (1.8, 0.0, "TJ"),
    (0.810_713_1, 0.0, "LC LS QC QV"),
    (0.621_371_2, 0.0, "IE QF UC UL XV"),
    (2.236_936_3, 0.0, "UG US"),
    (0.295_297, 0.0, "PA PD"),
    (10.0, 0.0, "PL"),
    (247.105_41, 0.0, "LA"),
    (0.003_280_84, 0.0, "SL"),
    (2.288_356_4, 0.0, "XU"),
    (
        1.0,
        0.0,
        "AD AF AG AM AT AU AW BG CN CO CT CZ FA FB FC FE FK FL FP FS FT FZ GC GL GR GS HI HQ IC IR \
         MD MI MM MN MS MV MW NC NL NN NO NS PE PM PT QE QZ RA RI RN RP RT RW SA SR SS ST TB TE TV \
         UD UE UH UP UQ UR UT VB VC VE VG VH VJ VK VL VM VP VQ VR VS VT VU VW WA WC WH WL WO WP WS \
         WT WX WY XC XG XL XP XR XW YA YC YF YI YP YR YS YT YU YV YW YY YZ",
    ),
];

/// The unit conversion of a physical element, or `None` if the element is not known.
fn conversion(element: &str) -> Option<Conversion> {
    fn table_index(element: &str) -> Option<usize> {
        let &[first @ b'A'..=b'Z', second @ b'A'..=b'Z'] = element.as_bytes() else { return None };
        Some(usize::from(first - b'A') * 26 + usize::from(second - b'A'))
    }
    static BY_INDEX: LazyLock<[Option<Conversion>; 26 * 26]> = LazyLock::new(|| {
        let mut table = [None; 26 * 26];
        for (factor, addend, elements) in ELEMENTS {
            for table_index in elements.split(' ').filter_map(table_index) {
                table[table_index] = Some(Conversion { factor, addend });
            }
        }
        table
    });
    BY_INDEX[table_index(element)?]
}

/// A parameter code with its defaults filled in.
#[derive(Debug, Clone, Copy)]
pub(super) struct Code {
    pub(super) parameter: Parameter,
    pub(super) conversion: Conversion,
    /// Whether the code is `HY`, `QY` or `PY`, whose values are valid at the latest 7 AM.
    pub(super) at_last_7am: bool,
}

/// The parameter that a code such as `HGIRG` stands for.
pub(crate) fn parameter(code: &str) -> Option<Parameter> {
    Code::parse(&code.trim().to_ascii_uppercase()).ok().map(|code| code.parameter)
}

impl Code {
    pub(super) fn parse(word: &str) -> Result<Self, Diagnostic> {
        let full = send_code(word).unwrap_or(word);
        let unknown = || {
            Diagnostic::irregular("is not a known parameter code, and was skipped; correct it")
                .with_number(29)
        };
        let (element, tail) = full.split_at_checked(2).ok_or_else(unknown)?;
        let conversion = conversion(element).ok_or_else(unknown)?;
        let parameter = expand(element, tail.as_bytes()).ok_or_else(|| {
            let cause = "is not a parameter code; check its duration, type, source and extremum";
            Diagnostic::code(29, cause)
        })?;
        Ok(Self { parameter, conversion, at_last_7am: matches!(word, "HY" | "QY" | "PY") })
    }

    pub(super) fn default_duration(self) -> u16 {
        default_duration(self.parameter.element.as_str())
    }
}

/// Expands a send code, which is SHEF's abbreviation for a longer parameter code.
fn send_code(word: &str) -> Option<&'static str> {
    Some(match word {
        "HN" => "HGIRZN",
        "HX" => "HGIRZX",
        "QN" => "QRIRZN",
        "QX" => "QRIRZX",
        "TN" => "TAIRZN",
        "TX" => "TAIRZX",
        "HY" => "HG",
        "QY" => "QR",
        "PY" => "PP",
        // Older flash flood guidance adds a duration to PF.
        "PF" | "PFT" => "PPTCF",
        "PFH" => "PPHCF",
        "PFQ" => "PPQCF",
        "PFK" => "PPKCF",
        "PFD" => "PPDCF",
        _ => return None,
    })
}

/// Builds a parameter from an element and the letters after it, with defaults for those left out.
fn expand(element: &str, tail: &[u8]) -> Option<Parameter> {
    let mut letters = [b'Z'; 5];
    letters.get_mut(..tail.len())?.copy_from_slice(tail);
    let [duration, kind, source, extremum, probability] = letters;
    let fits = send_code(element).is_none()
        && b"RFCPHMZ123456789".contains(&kind)
        && b"JKLMNIPHGFTUVWXSYREDZ".contains(&extremum)
        && b"123456789ABCDEFGHTUVWXYJKLNPQMZ".contains(&probability);
    let type_source = [if kind == b'Z' { b'R' } else { kind }, source];
    fits.then_some(Parameter {
        element: element.parse().ok()?,
        duration: if duration == b'Z' {
            default_duration(element)
        } else {
            duration_number(duration)?
        },
        type_source: std::str::from_utf8(&type_source).ok()?.parse().ok()?,
        extremum: extremum.into(),
        probability: probability.into(),
    })
}

/// The duration number that an element has by default.
fn default_duration(element: &str) -> u16 {
    match element {
        "AT" | "AU" | "AW" | "EA" | "EM" | "EP" | "ER" | "ET" | "EV" | "LC" | "PP" | "PR"
        | "QC" | "QV" | "RI" | "RP" | "RT" | "SF" | "UC" | "UL" => 2001,
        "TC" | "TF" | "TH" => 5001,
        "XG" => 30,
        "XP" => 1006,
        _ => 0,
    }
}

/// SHEF's duration number for a duration letter.
fn duration_number(duration: u8) -> Option<u16> {
    Some(match duration {
        b'I' => 0,
        b'U' => 1,
        b'E' => 5,
        b'G' => 10,
        b'C' => 15,
        b'J' => 30,
        b'H' => 1001,
        b'B' => 1002,
        b'T' => 1003,
        b'F' => 1004,
        b'Q' => 1006,
        b'A' => 1008,
        b'K' => 1012,
        b'L' => 1018,
        b'D' => 2001,
        b'W' => 2007,
        b'N' => 2015,
        b'M' => 3001,
        b'Y' => 4001,
        b'S' => 5001,
        b'R' => 5002,
        b'V' => VARIABLE,
        b'P' => 5004,
        b'X' => 5005,
        _ => return None,
    })
}
