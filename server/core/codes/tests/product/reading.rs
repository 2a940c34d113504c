use freshet_codes::{
    Time,
    product::{is_product, read, unframe},
};

use crate::sample::*;

fn time(text: &str) -> Option<Time> {
    text.parse().ok()
}

#[test]
fn a_warning_is_read_whole() {
    let product = read(&warning_with(" TO THURSDAY", "\nTO THURSDAY"));
    assert_eq!(product.findings, []);
    assert_eq!(product.heading.unwrap().awips_id(), "FLWXYZ");
    assert_eq!(product.issued, time("2031-03-17T15:12:00Z"));
    assert_eq!((product.title_line, product.date_line, product.bbb), (Some(5), Some(7), None));
    let [segment] = &product.segments[..] else { panic!("{:?}", product.segments) };
    assert_eq!((segment.line, segment.date_line, segment.last_line), (14, Some(17), 35));
    assert_eq!(format!("{:?}", segment.areas), "[ZZC011, ZZC027]");
    assert_eq!(segment.expires, time("2031-03-18T03:15:00Z"));
    assert_eq!(segment.vtec, [(P_VTEC.parse().unwrap(), H_VTEC.parse().ok())]);
    assert_eq!(segment.headline.as_deref(), Some(HEADLINE));
    assert_eq!(segment.polygon.as_ref().unwrap().lines().join("\n"), POLYGON);
}

#[test]
fn a_statement_s_areas_belong_to_no_segment() {
    let product = read(&edit(&rvs(), &[("ZZC011-027-", "ZZZ020>022-\nYYZ001-")]));
    assert_eq!(format!("{:?}", product.areas), "[ZZZ020, ZZZ021, ZZZ022, YYZ001]");
    assert_eq!((product.expires, product.segments.len()), (time("2031-03-18T03:15:00Z"), 0));
}

#[test]
fn times_are_placed_across_month_and_year_ends() {
    for (date_line, sent, purge, issued, expires) in [
        (
            "942 PM CST Tue Dec 31 2030",
            "010342",
            "011542",
            "2031-01-01T03:42:00Z",
            "2031-01-01T15:42:00Z",
        ),
        (
            "605 AM ChST Wed Jan 1 2031",
            "312005",
            "010805",
            "2030-12-31T20:05:00Z",
            "2031-01-01T08:05:00Z",
        ),
        (
            "1200 PM CST Fri Feb 28 2031",
            "281800",
            "010600",
            "2031-02-28T18:00:00Z",
            "2031-03-01T06:00:00Z",
        ),
        (
            "1230 AM CET Sat Mar 1 2031",
            "282330",
            "011130",
            "2031-02-28T23:30:00Z",
            "2031-03-01T11:30:00Z",
        ),
    ] {
        let edits = [(DATE_LINE, date_line), ("171512", sent), ("180315", purge)];
        let product = read(&edit(&warning(), &edits));
        assert_eq!((product.issued, product.segments[0].expires), (time(issued), time(expires)));
    }
}

#[test]
fn untidy_text_gives_the_same_codes() {
    let codes = |text: &str| {
        let product = read(text);
        let segment = product.segments[0].clone();
        (
            product.issued,
            segment.areas,
            segment.expires,
            segment.vtec,
            segment.polygon,
            segment.headline,
        )
    };
    for text in [
        warning().to_uppercase(),
        warning_with("\n\n", "\n"),
        warning_with("\n", "  \r\n"),
        warning_with("\n", "\r"),
        format!("\u{feff}{}", warning().trim_end()),
    ] {
        assert_eq!(codes(&text), codes(&warning()), "{text}");
    }
}

#[test]
fn a_damaged_segment_does_not_affect_the_others() {
    let product = read(&(warning_with(".0007.", ".7.") + &second_segment()));
    assert_eq!((product.findings.len(), product.findings[0].line), (1, Some(15)));
    assert_eq!(product.segments[0].vtec, []);
    assert_eq!(product.segments[1].lid().unwrap().as_str(), "FRDZ9");
}

#[test]
fn the_frame_comes_off_and_still_counts_as_lines() {
    let wire = format!("\u{1}\n123 \n{}\u{3}", warning()).replace('\n', "\r\r\n");
    assert_eq!(unframe(&wire), warning());
    assert_eq!(unframe(&warning()), warning());
    assert_eq!(read(&wire).segments[0].line, 16);
}

#[test]
fn products_are_told_from_templates_and_settings() {
    assert!(is_product(&format!("123\n{}", rvs())));
    assert!(is_product(&segment()));
    assert!(!is_product(&format!(
        "# WGUS43 KXYZ 171512\nname: flw\nphrasestr:{UGC}\nphrasestr:{P_VTEC}\n"
    )));
    assert!(!is_product("#[1]Warning\nSECTION: PRODUCT\nPRODUCT_ID: KXYZFLWXYZ\n"));
    assert!(!is_product(""));
}
