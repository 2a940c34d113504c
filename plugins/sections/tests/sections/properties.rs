//! What must hold for any template text, and for the stock templates with any facts.

use std::fmt::Write;

use fastrand::Rng;
use freshet_plugin_sdk::{
    Plugin,
    messages::{CheckRequest, Rendered, Wording, line::Content},
};
use freshet_sections::Sections;

use crate::fixture::{Fixture, file, text};

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// Random fixture directives for one point. Each kind of directive may be left out.
fn random_point(rng: &mut Rng, vtec: bool) -> String {
    let choices: [&[&str]; 12] = [
        &["river", "name", "name Alder River at Millbrook", "by-flow", "zone America/Denver"],
        &["thresholds", "thresholds - 15", "thresholds 13 15 18", "thresholds 13"],
        &["counties", "counties IAC011=", "counties LAC001=Acadia IAC011=Birch IAC027="],
        &["group", "group Otter Creek"],
        &["obs -9h 22", "obs -9h 3"],
        &["obs -1h 10", "obs -1h 15 estimated", "obs -1h 19", "obs -1h 26"],
        &["fcst +9h 10", "fcst +9h 16", "fcst +200h 19", "fcst +9h 26"],
        &["crossings fell=-2h", "crossings rises=+2h falls=+30h"],
        &["trend The river is expected to fall.", "trend"],
        &["impact 16 Low roads flood!\nimpact 15 Fields flood", "impact 16", "impact NaN Odd."],
        &["history 18.7 1996-08-10", "history 18.7 unknown", "history inf 1996-08-10"],
        &["previous obs=10", "previous obs=16 fcst=19", "previous fcst=16"],
    ];
    let mut out = String::new();
    for choice in choices {
        if rng.u8(..3) > 0 {
            writeln!(out, "{}", pick(rng, choice)).unwrap();
        }
    }
    if vtec {
        out += "event";
        let parts: [&[&str]; 11] = [
            &["NEW", "CON", "EXT", "CAN", "EXP", "ROU"],
            &["", "begin=+0h", "begin=+2h", "begin=+20h"],
            &["", "end=-0.2h", "end=+0.3h", "end=+30h", "end=+300h"],
            &["severity=N", "severity=U", "severity=1", "severity=2", "severity=3"],
            &["", "cause=IJ", "cause=UU", "record=NR"],
            &["", "rise=-5h", "rise=+5h"],
            &["", "crest=-3h", "crest=+9h"],
            &["", "fall=-1h", "fall=+20h"],
            &["", "value=16", "value=22"],
            &["", "worse"],
            &["", "", "edited"],
        ];
        parts.into_iter().for_each(|part| write!(out, " {}", pick(rng, part)).unwrap());
    }
    out + "\n"
}

fn assert_fits(rendered: &Rendered, width: usize) {
    for line in rendered.passages.iter().flat_map(|passage| &passage.lines) {
        if let Some(Content::Text(line) | Content::Title(line)) = &line.content {
            let printable = line.bytes().all(|byte| (b' '..=b'~').contains(&byte));
            assert!(printable && line.len() <= width && !line.ends_with(' '), "{line:?}");
        }
    }
}

fn prose(wording: &Wording) -> String {
    let text = text(&Rendered { passages: vec![wording.clone()], ..Default::default() });
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn stock_wording_has_no_missing_values_and_agrees_with_the_codes() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..1500 {
        let vtec = rng.u8(..8) > 0;
        let signif = if vtec { pick(&mut rng, &["W", "W", "A", "Y"]) } else { "" };
        let extras = pick(&mut rng, &["", "website a.gov\nnext-statement +12h", "point-zones"]);
        let (first, second) = (random_point(&mut rng, vtec), random_point(&mut rng, vtec));
        let directives = format!(
            "significance {signif}\n{extras}\n{first}point ASHI4 Ashby\n{second}\
             write roundup FRESHET_SEGMENT\nwrite headline FRESHET_OVERVIEW headline FRESHET_RVS\n\
             write roundup FRESHET_NARRATIVE impact FRESHET_IMPACT compare FRESHET_HISTORY\n\
             write summary FRESHET_RIVERS\nwrite cta FRESHET_SAFETY\nwrite tabular FRESHET_LEVELS\n\
             write header FRESHET_FLW header FRESHET_FLS header FRESHET_WATCH\n\
             write header FRESHET_ADVISORY header FRESHET_RVS\n\
             write headline FRESHET_RADIO\nwrite roundup FRESHET_SPOKEN\nwrite cta FRESHET_SPOKEN"
        );
        let request = Fixture::new(&directives).request(vec![]);
        let rendered = Sections.render(&request).unwrap();
        let all = text(&rendered);
        let context = format!("{directives}\n{all}");
        // Points with no counties leave a statement with no UGC, which is rightly an error.
        assert!(rendered.diagnostics.iter().all(|found| found.code == "empty-ugc"), "{context}");
        assert_fits(&rendered, 69);
        for hole in ["MSG", "NOCAT", "NOTIME", "MISSING", "NaN", "<", " .\n", " ,", "...."] {
            assert!(!all.contains(hole), "{hole:?} in {context}");
        }

        for (point, wording) in request.facts.unwrap().points.iter().zip(&rendered.passages) {
            let event = point.event.clone().unwrap_or_default();
            let segment = prose(wording);
            let upper = segment.to_uppercase();
            let live = ["NEW", "CON", "EXT"].contains(&event.action.as_str());
            let open_ended = usize::from(live && event.end.is_none());
            assert_eq!(upper.matches("UNTIL FURTHER NOTICE").count(), 2 * open_ended, "{context}");
            assert_eq!(upper.contains("WHEN..."), live, "{context}");
            if let Some((_, when)) = upper.split_once("WHEN...") {
                let when = when.split_once('.').unwrap().0;
                assert!(upper.contains(&format!("IN EFFECT {when}...")), "{context}");
            }
            let severity = event.severity.parse().unwrap_or(0);
            for (category, name) in [(1, "MINOR"), (2, "MODERATE"), (3, "MAJOR")] {
                let may_name = live && signif == "W" && severity >= category;
                assert!(may_name || !upper.contains(name), "{context}");
            }
            assert!(live && signif == "W" || !segment.contains("Flood History"), "{context}");
            if event.action == "ROU" {
                let words = ["WARNING", "WATCH", "ADVISORY", "FLOODING", "IMPACTS"];
                assert!(!words.iter().any(|word| upper.contains(word)), "{context}");
            }
        }
    }
}

const KEYWORDS: &str = "phrasestr phrasestr bulletstr indentstr subbulletstr appendstr titlestr \
    paragraph condition formats varlist spectime literal fp_id locid miscwrt grpname msgdata if \
    elseif else endif action_begin action_end event_begin event_end alike_begin alike_end \
    impact_begin impact_end #";

/// Fragments of template text, valid and not, separated by semicolons.
const FRAGMENTS: &str = "TRUE;( <ObsStg> GT 1 );( ( 1 EQ 1 ) OR ( <Id> SEQ \"a\" ) );(;);AND;EQ;\
    MISSING;NEW;MLBI4;SKIP;SKIPALL;&;&&;||;...;<;>;,;:;\";\"é\";é;\t;\r;\0;       ;S79;S1;F1.0;\
    F12.5;I1.1;I14;L3;X0;X79;T_HEADER;T_PHRASE;T_AWH;T_U%n%n%;T_U%Q%+;words and more words;\
    aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa;\
    TODAY 23:59 9999 24 -24;12/31/9999 00:00 9999 0 0;<>;<,,,,>;<ObsStg,+99999999999999999999>;\
    <HG,0,R*,Z,LATEST,CHG720>;<PP,4999,RG,Z,-60|00:00|48,ACC>;<PC,0,RG,Z,LATEST>;\
    <HG,0,RG,Z,LATEST,TIME,T_HEADER>;<PP,5004,RG,Z,LATEST,ACC,MET>;<HistCrestDate,T_U%n%s%t>";

#[test]
fn no_template_panics_or_overruns_the_width() {
    let page = include_str!("../../../../docs/variables.md");
    let variables = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let variables: Vec<_> = variables.collect();
    let keywords: Vec<_> = KEYWORDS.split_whitespace().collect();
    let fragments: Vec<_> = FRAGMENTS.split(';').collect();
    let sections = Sections.describe().sections;
    let mut rng = Rng::with_seed(2);
    let mut lines_written = 0;

    for _ in 0..2500 {
        let mut template = String::from("name: t\n");
        for _ in 0..rng.usize(..14) {
            template += pick(&mut rng, &["", "", "", "condition: TRUE\n", "if: TRUE\n"]);
            write!(template, "{}:", pick(&mut rng, &keywords)).unwrap();
            for _ in 0..rng.usize(..4) {
                let words = if rng.u8(..3) == 0 { &variables } else { &fragments };
                template += pick(&mut rng, &["", " ", " "]);
                template += pick(&mut rng, words);
            }
            template += pick(&mut rng, &["\n", "\n", "\n", "\r\n", ""]);
        }
        let section = &sections[rng.usize(..sections.len())];
        let (width, point) = (rng.usize(1..80), random_point(&mut rng, true));
        let fixture = Fixture::new(&format!(
            "width {width}\n{point}reading HG 0 RG Z -1h 1e300\nreading PP 1001 RG Z -1h 0.001\n\
             write {section} T"
        ));
        let request = fixture.request(vec![file(&format!("{section}.tpl"), &template)]);
        Sections.needs(&request).unwrap();
        let rendered = Sections.render(&request).unwrap();
        assert_fits(&rendered, width);
        lines_written += rendered.passages[0].lines.len();

        // `check` finds every diagnostic that can stop a draft, except those that depend on the
        // data.
        let checked = Sections.check(&CheckRequest { files: request.files }).unwrap().diagnostics;
        let in_the_data = ["missing-value", "unknown-point", "empty-ugc"];
        for diagnostic in rendered
            .diagnostics
            .iter()
            .filter(|diagnostic| !in_the_data.contains(&&*diagnostic.code))
        {
            assert!(checked.contains(diagnostic), "{diagnostic:?} in {template}");
        }
        let lines = 1..=template.lines().count() as u32;
        assert!(
            checked
                .iter()
                .all(|diagnostic| lines.contains(&diagnostic.line) && !diagnostic.help.is_empty())
        );
    }
    assert!(lines_written > 2000, "the templates printed only {lines_written} lines");
}
