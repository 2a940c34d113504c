//! Invented products: a flood on the Alder River at Millbrook, in April 2031.

use chrono::{TimeDelta, TimeZone, Utc};

use crate::{
    Coded, Product,
    time::{self, Timestamp},
    v1::{self, Action, Area, EarlierSegment, Heading, Position, Segment, Vtec},
};

/// Characters that mean something to a shell, an XML or JSON parser, or a format string.
pub const AWKWARD: &str =
    r#"$(echo a) `echo b` $HOME; x | y && * 'q' "r" \n </info> &amp; ]]> <!-- %s {0} ../"#;

/// A time `hours` after the warning, which is issued at 2031-04-10 15:05 UTC.
pub fn after(hours: i64) -> Option<Timestamp> {
    Some(time::stamp(
        Utc.with_ymd_and_hms(2031, 4, 10, 15, 5, 0).single()? + TimeDelta::hours(hours),
    ))
}

/// The sample warning: FL.W 0007 NEW, with the id `sample-1`. It begins 3 hours after issue and
/// ends 48 hours after.
pub fn warning() -> Product {
    product("sample-1", 0, vec![segment(Action::New, 0)])
}

/// One whole event: the [`warning`], an EXT 6 hours later, and a CAN 14 hours later, when the
/// warning's purge time has passed.
pub fn event() -> [Product; 3] {
    let new = warning();
    let ext = Segment { earlier: vec![earlier(&new, 0)], ..segment(Action::Ext, 6) };
    let ext = product("sample-2", 6, vec![ext]);
    let can =
        Segment { earlier: vec![earlier(&new, 0), earlier(&ext, 0)], ..segment(Action::Can, 14) };
    [new, ext, product("sample-3", 14, vec![can])]
}

/// Warnings with [`AWKWARD`] in every free text, and ids that look like paths, options and code.
pub fn awkward() -> Vec<Product> {
    let ids =
        ["../up", "a/b", "a%2Fb", "a_b", "-n", "..", "line\r\nend", "Río", "$(echo a);<b>&'\","];
    let awkward = |(id, hours)| {
        let mut segment = segment(Action::New, hours);
        for text in [
            &mut segment.name,
            &mut segment.wording,
            &mut segment.headline,
            &mut segment.instruction,
            &mut segment.areas[0].name,
        ] {
            *text = AWKWARD.to_owned();
        }
        Product {
            author: AWKWARD.into(),
            office_name: AWKWARD.into(),
            ..product(id, hours, vec![segment])
        }
    };
    ids.into_iter().zip(0..).map(awkward).collect()
}

/// Products that no server should make, each with a description of its defect.
pub fn malformed() -> Vec<(&'static str, Product)> {
    const OUT_OF_RANGE: Option<Timestamp> = Some(Timestamp { seconds: i64::MAX, nanos: -1 });
    fn vtec(product: &mut Product) -> &mut Vtec {
        product.segments[0].vtec.get_or_insert_default()
    }
    type Corrupt = fn(&mut Product);
    let defects: &[(&str, Corrupt)] = &[
        ("nothing at all", |p| *p = Product::default()),
        ("no id", |p| p.id.clear()),
        ("a long id", |p| p.id = "é".repeat(5000)),
        ("NUL in the id", |p| p.id.push('\0')),
        ("no issue time", |p| p.issued = None),
        ("an issue time out of range", |p| p.issued = OUT_OF_RANGE),
        ("no heading", |p| p.heading = None),
        ("an empty heading", |p| p.heading = Some(Heading::default())),
        ("a bad station", |p| p.heading.get_or_insert_default().station = "-é\0/".into()),
        ("a bad BBB", |p| p.heading.get_or_insert_default().bbb = "\0\n".into()),
        ("a bad office", |p| p.office = "-é\0\n".into()),
        ("no text", |p| p.text.clear()),
        ("control characters in the text", |p| p.text.push_str("\0\x01\x03é")),
        ("unknown modes", |p| (p.mode, p.origin) = (99, -1)),
        ("no segments", |p| p.segments.clear()),
        ("an empty segment", |p| p.segments = vec![Segment::default()]),
        ("empty VTEC", |p| *vtec(p) = Vtec::default()),
        ("an unknown action", |p| vtec(p).action = 99),
        ("an unknown significance", |p| vtec(p).significance = 99),
        ("a COR of nothing", |p| vtec(p).set_action(Action::Cor)),
        ("an end out of range", |p| vtec(p).end = OUT_OF_RANGE),
        ("no purge time", |p| p.segments[0].expires = None),
        ("no areas", |p| p.segments[0].areas.clear()),
        ("a bad UGC", |p| p.segments[0].areas[0].ugc = "Iéé0".into()),
        ("a corner that is no number", |p| p.segments[0].polygon[0].latitude = f64::NAN),
        ("one corner", |p| p.segments[0].polygon.truncate(1)),
        ("an unknown time zone", |p| p.segments[0].time_zone = "Nowhere".into()),
        ("control characters in the wording", |p| p.segments[0].wording.push_str("\0\x1b\u{ffff}")),
        ("an empty earlier segment", |p| {
            vtec(p).set_action(Action::Con);
            p.segments[0].earlier = vec![EarlierSegment { index: u32::MAX, ..Default::default() }];
        }),
    ];
    let corrupted = |(n, (defect, corrupt)): (usize, &(&'static str, Corrupt))| {
        let mut product = Product { id: format!("malformed-{n}"), ..warning() };
        corrupt(&mut product);
        (*defect, product)
    };
    defects.iter().enumerate().map(corrupted).collect()
}

/// The reference by which a later segment points to segment `index` of `product`.
pub fn earlier(product: &Product, index: u32) -> EarlierSegment {
    let expires = product.segments[index as usize].expires;
    EarlierSegment { product_id: product.id.clone(), index, issued: product.issued, expires }
}

/// A segment for MLBI4, issued `hours` after the warning and purged 12 hours later.
pub fn segment(action: Action, hours: i64) -> Segment {
    let (begin, end) =
        if action == Action::New { (after(3), after(48)) } else { (None, after(60)) };
    let vtec_time =
        |at| format_time(at, "%y%m%dT%H%MZ").unwrap_or_else(|| "000000T0000Z".to_owned());
    let (code, rise, crest, fall) =
        (action.code().unwrap_or_default(), after(3), after(20), after(42));
    let (headline, what) = match action {
        Action::Can => ("FLOOD WARNING IS CANCELLED", "The river has fallen below flood stage."),
        _ => ("FLOOD WARNING IN EFFECT", "Minor flooding is forecast."),
    };
    let corners = [(42.1, -92.05), (42.1, -91.9), (42.02, -91.9)];
    Segment {
        name: "Alder River at Millbrook".into(),
        areas: vec![Area { ugc: "IAC011".into(), name: "Benton".into() }],
        expires: after(hours + 12),
        vtec: Some(Vtec {
            lid: "MLBI4".into(),
            product_class: v1::ProductClass::O.into(),
            action: action.into(),
            significance: v1::Significance::W.into(),
            year: 2031,
            etn: 7,
            severity: v1::Severity::Severity1.into(),
            cause: v1::Cause::Er.into(),
            record: v1::Record::No.into(),
            crest_value: Some(16.4),
            p_vtec: format!("/O.{code}.KXYZ.FL.W.0007.{}-{}/", vtec_time(begin), vtec_time(end)),
            h_vtec: format!(
                "/MLBI4.1.ER.{}.{}.{}.NO/",
                vtec_time(rise),
                vtec_time(crest),
                vtec_time(fall)
            ),
            begin,
            end,
            rise,
            crest,
            fall,
        }),
        polygon: corners.map(|(latitude, longitude)| Position { latitude, longitude }).into(),
        wording: format!("* WHAT...{what}\n\n* WHERE...Alder River at Millbrook."),
        headline: headline.into(),
        time_zone: "America/Chicago".into(),
        ..Segment::default()
    }
}

/// A product issued `hours` after the warning: an FLW if any segment is NEW, else an FLS. Its text
/// is abridged.
pub fn product(id: &str, hours: i64, segments: Vec<Segment>) -> Product {
    let has_new = segments.iter().flat_map(|s| &s.vtec).any(|vtec| vtec.action() == Action::New);
    let (ttaaii, category) = if has_new { ("WGUS43", "FLW") } else { ("WGUS83", "FLS") };
    let day_time = format_time(after(hours), "%d%H%M").unwrap_or_default();
    let (overview, instruction) =
        ("Heavy rain has raised the Alder River.", "Stay off flooded roads.");

    let mut text =
        format!("{ttaaii} KXYZ {day_time}\n{category}XYZ\n\n{overview}\n\n{instruction}\n");
    for segment in &segments {
        let areas: String = segment.areas.iter().flat_map(|area| [&area.ugc, "-"]).collect();
        text +=
            &format!("\n{areas}{}-\n", format_time(segment.expires, "%d%H%M").unwrap_or_default());
        if let Some(vtec) = &segment.vtec {
            text += &format!("{}\n{}\n", vtec.p_vtec, vtec.h_vtec);
        }
        text += &format!("\n{}\n\n$$\n", segment.wording);
    }
    Product {
        id: id.into(),
        office: "XYZ".into(),
        office_name: "Exampleton IA".into(),
        time_zone: "America/Chicago".into(),
        mode: v1::Mode::Operational.into(),
        origin: v1::Origin::Issued.into(),
        issued: after(hours),
        heading: Some(Heading {
            ttaaii: ttaaii.into(),
            station: "KXYZ".into(),
            day_time,
            category: category.into(),
            awips_id: format!("{category}XYZ"),
            ..Heading::default()
        }),
        text,
        overview: overview.into(),
        instruction: instruction.into(),
        segments,
        ..Product::default()
    }
}

/// Turns a product into its first correction, with `CCA` in the heading and an id of its own.
pub fn corrected(mut product: Product) -> Product {
    product.corrects = product.id.clone();
    product.id += "-cca";
    product.heading.get_or_insert_default().bbb = "CCA".into();
    product.text = product.text.replacen('\n', " CCA\n", 1);
    product
}

fn format_time(at: Option<Timestamp>, format: &str) -> Option<String> {
    Some(time::read(at)?.format(format).to_string())
}
