//! No name that an import accepts stops a warning from being drafted, issued or delivered.

use fastrand::Rng;
use freshet_codes::product;

use crate::harness::{
    Freshet, Sandbox,
    sample::{self, NOW},
};

const POINTS: usize = 16;
const SEEDS: u64 = 2;

/// What names are made of: other scripts, unseen characters, and all that a product gives a meaning.
const PIECES: &str = "Río¦Rio¦Cañon¦Hawaiʻi¦黄河¦Волга¦نهر¦🌊¦\u{301}¦\u{200d}¦\u{202e}¦\u{e000}¦\0¦\u{1}¦\u{3}¦\
    \u{1b}a¦\n¦\r¦\t¦\u{85}¦10³¦2½¦$$¦＄＄¦&&¦||¦|*¦!**¦<River>¦<HDR_TIME>¦</info>¦]]>¦&amp;¦'¦\"¦\\¦%s¦../¦\
    NNNN¦ZCZC¦LAT...LON 4210 9210¦Salt Flat¦Long Pine¦IAC011-101500-¦IAC011¦033-¦-9999¦.¦...¦* ¦- ¦at¦\
    /O.CAN.KXYZ.FL.W.0001.000000T0000Z-310312T0000Z/¦/PT001.3.ER.000000T0000Z.¦WGUS43 KXYZ 101512¦\
    942 PM CST Sat Feb 10 2024¦National Weather Service¦Issued by¦BULLETIN¦Flood Warning¦\
    PRECAUTIONARY/PREPAREDNESS ACTIONS...¦THIS MESSAGE IS FOR TEST PURPOSES ONLY¦WHAT...¦MISSING";

/// Text that is not empty, which an import refuses.
fn text(rng: &mut Rng) -> String {
    let pieces = Vec::from_iter(PIECES.split('¦'));
    let mut text = String::new();
    while !text.contains(|c: char| !c.is_control() && !" \u{202e}".contains(c)) || rng.bool() {
        match rng.u8(..20) {
            0 => text += &"W".repeat(rng.usize(60..150)),
            _ => text += rng.choice(&pieces).unwrap(),
        }
        text += if rng.bool() { " " } else { "" };
    }
    text
}

/// A name as a TOML string. Only a statement may have control characters, or be longer.
fn name(rng: &mut Rng) -> String {
    quoted(&String::from_iter(text(rng).chars().filter(|c| !c.is_control()).take(200)))
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", String::from_iter(text.chars().map(|c| format!("\\U{:08x}", u32::from(c)))))
}

/// An office in which everything that can be named has a random name.
fn office(rng: &mut Rng) -> String {
    let mut toml = sample::office("XYZ", POINTS).replace("\"Exampleton IA\"", &name(rng));
    toml = toml.replace("wmo_region", &format!("website = {}\nwmo_region", name(rng)));
    toml = toml.replace("\"Birch\"", &name(rng));
    let group = name(rng);
    for number in 1..=POINTS {
        let long = if number == 1 { "Fields flood. ".repeat(300) } else { String::new() };
        let statement = quoted(&(long + &text(rng)));
        let grouped = if number % 4 == 0 { format!("group = {group}\n") } else { String::new() };
        let own = format!(
            "{}\nriver = {}\nimpact = [{{ stage = 12.5, statement = {statement} }}]\n{grouped}",
            name(rng),
            name(rng)
        );
        toml = toml.replace(&format!("\"Gauge {number}\"\nriver = \"Alder River\"\n"), &own);
    }
    toml + &format!(
        "[[group]]\nid = {group}\nname = {}\n[[transmitter]]\ncall_sign = \"KZZ41\"\nname = {}\n\
         product_code = \"DL1\"\ncounties = [\"IAC011\"]\n",
        name(rng),
        name(rng)
    )
}

fn set_up(sandbox: &Sandbox, office: &str, points: usize) -> Freshet {
    sandbox.write("office.toml", office);
    sandbox.write("river.shef", sample::readings(points));
    let freshet = sandbox.at(NOW);
    freshet.ok("office import office.toml");
    freshet.ok("ingest river.shef");
    freshet
}

#[test]
fn any_name_can_be_drafted_issued_and_delivered() {
    let seeds = std::env::var("FRESHET_SIM_RUNS").map_or(SEEDS, |runs| runs.parse().unwrap());
    for seed in 1..=seeds {
        println!("seed {seed}");
        let sandbox = Sandbox::new();
        let freshet = set_up(&sandbox, &office(&mut Rng::with_seed(seed)), POINTS);
        let warning = freshet.send("");
        freshet.send("--settings radio_flw");
        freshet.send("--settings rvs_def");

        let read = product::read(&warning);
        assert_eq!((read.segments.len(), &read.findings), (POINTS, &Vec::new()), "{warning}");
        assert!(read.segments.iter().all(|it| it.vtec.len() == 1 && it.polygon.is_some()));
        assert_eq!(freshet.ok("textdb read FLWXYZ"), warning);
        let files = |target: &str| sandbox.files_in(&format!("store/out/{target}"));
        assert_eq!(["oup", "radio", "cap"].map(|target| files(target).len()), [2, 1, POINTS]);
        for text in [files("oup"), files("radio")].concat() {
            let is_boundary = |word: &str| matches!(word, "NNNN" | "ZCZC");
            assert!(text.is_ascii() && !text.split_whitespace().any(is_boundary), "{text}");
        }
        for alert in files("cap") {
            roxmltree::Document::parse(&alert).unwrap();
        }
    }
}

#[test]
fn rivers_that_differ_only_by_an_accent_keep_their_own_points() {
    let office = sample::office("XYZ", 2).replacen("Alder River", "Río Seco", 1);
    let sandbox = Sandbox::new();
    let freshet = set_up(&sandbox, &office.replacen("Alder River", "Rio Seco", 1), 2);
    let issued = freshet.run(&format!("issue {}", freshet.draft("")));
    issued.expect(0, "Rio Seco...including Gauge 1...");
    issued.expect(0, "Rio Seco...including Gauge 2...");
}

#[test]
fn an_import_says_which_names_will_be_printed_otherwise() {
    let sandbox = Sandbox::new();
    let office =
        sample::office("XYZ", 2).replace("Gauge 1", "Cañon").replace("Gauge 2", "Dam <east>");
    sandbox.write("office.toml", office);
    let imported = sandbox.at(NOW).run("office import office.toml");
    imported.expect(0, "PT002: products will print \"Dam <east>\" as \"Dam (east)\"");
    assert!(!imported.says("PT001: products"));
}

#[test]
fn a_guidance_product_is_signed_only_with_a_name() {
    let sandbox = Sandbox::new();
    let freshet = set_up(&sandbox, &sample::office("XYZ", 1), 1);
    sandbox.write(
        "guidance.def",
        "TEXT TOP\nGUIDANCE\nDOTB XYZ\nENDTEXT\nAFFG IAC011 BIRCH\n\
         PROD DAILY SHEF AFFG XYZFFGXYZ ALL FOUS63 KXYZ C 6 1 0\nTOP TEXT IAC011 AFFG ENDID\n",
    );
    sandbox.write("ffg.shef", ".A IAC011 20310310 Z DH12/DC203103101100/PFH 1.1/PFT 1.8/PFQ 2.4\n");
    freshet.ok("office import guidance.def");
    freshet.ok("ingest ffg.shef");
    let text = |user: &str| freshet.ok(&format!("guidance preview DAILY --user '{user}'"));
    assert!(text("Zoë $$").ends_with("$$\n\nDUTY FORECASTER:  Zoe $\n"));
    assert!(text("").ends_with(".END\n$$\n"));
}
