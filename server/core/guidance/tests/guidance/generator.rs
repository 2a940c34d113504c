//! Guidance products.

use freshet_guidance::{
    SetupFile,
    generator::{Definitions, Product},
};
use freshet_river::Reading;

use crate::{at, guidance, shef};

pub(crate) const DEFINITIONS: &str = "\
TEXT HEAD
UGC IAZ001>003-007
SKIPLINE
ISSUED
ISSUED BY THE RIVER DESK
DOTB XYZ
Wet soils: 1/2
LABLZONE
ENDTEXT
AFFG IAZ001 Alder: North
PROD ZONES SHEF AFFG ABCFFGXYZ CES FOUS63 KXYZ C 6 1 0
HEAD TEXT IAZ001 AFFG SKIPLINE IAZ002 AFFG IAZ003 AFFG ENDID
GRPP ALL
ZONES NOSUCH ENDID
";

pub(crate) fn generate(text: &str, id: &str, guidance: &[Reading], now: &str) -> Product {
    let (definitions, findings) = Definitions::from_files(&[("defs", text)]);
    assert_eq!(findings, []);
    definitions.generate(id, guidance, None, at(now)).0.remove(0)
}

fn codes(product: &Product) -> Vec<&str> {
    product.findings.iter().map(|finding| finding.code.as_str()).collect()
}

#[test]
fn a_zone_product() {
    assert!(SetupFile::is_setup_text(DEFINITIONS));
    let guidance = guidance("15:00", "IAZ001 2.0/1.8/3.0\nIAZ002 0.15/M/2.25");
    let product = generate(DEFINITIONS, "all", &guidance, "15:40");
    assert_eq!(
        product.text,
        "FOUS63 KXYZ 061540
FFGXYZ
IAZ001>003-007-071200-

1040 AM CDT TUE MAY 6 2031
ISSUED BY THE RIVER DESK
.B XYZ 310506 Z DH12/DC3105061540 /DUE/PPHCF/PPTCF/PPQCF
:Wet soils  1/2
:IDENT    1HR   3HR   6HR  ZONE NAME
:======= ====  ====  ====  ====================
IAZ001    2.0/  2.5/  3.0 :Alder  North
:
IAZ002    0.2/    M/  2.3
.END
$$
"
    );
    assert_eq!(codes(&product), ["guidance-order", "guidance-left-out"]);
    let values: Vec<_> = shef(&product.text, at("16:00")).iter().map(|r| r.value).collect();
    assert_eq!(values, [Some(2.0), Some(2.5), Some(3.0), Some(0.2), None, Some(2.3)]);
}

#[test]
fn a_long_header_continues_and_every_spelling_reads_back() {
    let sent = shef(
        ".A MLBI4 20310506 Z DH12/DC203105061500/PPHCF 1.0/PPTCF 2.0/PPQCF 3.0/PPKCF 4.0/PPDCF 5.0\n",
        at("15:00"),
    );
    for options in ["YEAR4", "PF", "AFOS", "NO3HR"] {
        let text = format!(
            "OPTS {options}\nHFFG MLBI4 Millbrook / Alder River\n\
             PROD H SHEF HFFG ABCFFHXYZ CES FOUS73 KXYZ E 24 1 1\nDOTB XYZ LABLHEAD MLBI4 ENDID"
        );
        let product = generate(&text, "H", &sent, "15:00");
        assert!(product.text.lines().all(|line| line.len() <= 69) && product.findings.is_empty());
        assert!(product.text.contains(":Millbrook            Alder R"), "{}", product.text);
        let kept = sent.iter().filter(|r| options != "NO3HR" || r.parameter.duration != 1003);
        assert_eq!(
            shef(product.text.trim_start_matches("ZCZC ABCFFHXYZ CES\n"), at("16:00")),
            kept.copied().collect::<Vec<_>>(),
            "{}",
            product.text
        );
    }
}

#[test]
fn stale_values_or_none_are_an_error() {
    let old = guidance("2031-05-05T15:00", "IAZ001 1.0/2.0/3.0");
    for guidance in [&old[..], &[]] {
        assert!(
            codes(&generate(DEFINITIONS, "ZONES", guidance, "15:40"))
                .contains(&"guidance-old-values")
        );
    }
}

#[test]
fn a_bad_definition_loses_only_itself() {
    let text = format!("TEXT BAD\nwords\n$$\nENDTEXT\n{DEFINITIONS}GRPP OPEN\nZONES");
    let (definitions, findings) = Definitions::from_files(&[("defs", &text)]);
    assert_eq!(
        findings.iter().map(|finding| finding.line).collect::<Vec<_>>(),
        [Some(3), Some(19)]
    );
    let (products, findings) = definitions.generate("ALL", &[], Some("Desk\n$$"), at("12:00"));
    assert!(products[0].text.ends_with("$$\n\nDUTY FORECASTER:  Desk $$\n"));
    assert_eq!(crate::messages(&findings), ["no PROD has the id \"NOSUCH\""]);
}
