//! Guidance products, from stored values through the outbox.

use super::{GUIDANCE, NOW, set_up};
use crate::harness::{Freshet, Sandbox};

pub(crate) const DEFINITIONS: &str =
    "TEXT HEAD\nFLASH FLOOD GUIDANCE\nISSUED\nDOTB XYZ\nLABLZONE\nENDTEXT
AFFG IAZ001 WEST\nAFFG IAZ002 EAST
PROD ZONES SHEF AFFG XYZFFGIA ALL FOUS63 KXYZ C 6 1 0\nHEAD TEXT IAZ001 IAZ002\nENDID
PROD HEADS SHEF HFFG XYZFFHXYZ ALL FOUS73 KXYZ C 6 0 0\nHEAD TEXT ASHI4\nENDID
GRPP MORNING\nZONES HEADS ENDID\n";

const ZONES: &str = "FOUS63 KXYZ 061205
FFGIA
FLASH FLOOD GUIDANCE
705 AM CDT TUE MAY 6 2031
.B XYZ 310506 Z DH06/DC3105061205 /DUE/PPHCF/PPTCF/PPQCF
:IDENT    1HR   3HR   6HR  ZONE NAME
:======= ====  ====  ====  ====================
IAZ001    1.0/  2.0/  3.0 :WEST
IAZ002    2.0/  2.9/  4.0 :EAST
.END
$$

DUTY FORECASTER:  tester
";

pub(super) fn define(sandbox: &Sandbox, freshet: &Freshet) {
    sandbox.write("ffg.def", DEFINITIONS);
    freshet.ok("office import ffg.def");
}

#[test]
fn a_product_is_delivered_once_until_its_values_change() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    set_up(&sandbox, &freshet, "");
    define(&sandbox, &freshet);
    freshet.run("guidance").expect(0, "MORNING group FFGIA, FFHXYZ");
    assert_eq!(freshet.ok("guidance preview zones"), ZONES);
    freshet.run("guidance issue zones --mode test").expect(1, "no way to mark a test");
    freshet.run("guidance issue zones --mode practice").expect(0, "Nothing is delivered");
    assert_eq!(sandbox.files_in("store/out/oup"), [""; 0]);

    assert_eq!(freshet.ok("guidance issue zones"), ZONES);
    let later = sandbox.at("2031-05-06T12:20:00Z");
    later.run("guidance issue zones").expect(0, "Nothing was sent again");
    assert_eq!(sandbox.files_in("store/out/oup"), [ZONES.replace('\n', "\r\r\n")]);
    assert_eq!(freshet.json("products")["products"][0]["awips_id"], "FFGIA");
    freshet.run("textdb read FFGIA").expect(0, "IAZ002 2.0/ 2.9/ 4.0");

    sandbox.write(
        "ffg.shef",
        GUIDANCE.replace("DC203105060600", "DC203105061210").replace("1.0/", "0.8/"),
    );
    later.ok("ingest ffg.shef");
    later.run("guidance issue zones").expect(0, "IAZ001 0.8/");
    assert_eq!(sandbox.files_in("store/out/oup").len(), 2);
}

#[test]
fn a_product_that_a_group_lists_twice_is_sent_once() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    set_up(&sandbox, &freshet, "");
    sandbox.write("ffg.def", format!("{DEFINITIONS}GRPP TWICE\nZONES ZONES ENDID\n"));
    freshet.ok("office import ffg.def");
    assert_eq!(freshet.ok("guidance issue twice"), ZONES);
    assert_eq!(sandbox.files_in("store/out/oup").len(), 1);
}

#[test]
fn a_group_goes_out_whole_or_not_at_all_and_stale_values_need_a_reason() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    set_up(&sandbox, &freshet, "");
    define(&sandbox, &freshet);
    freshet.run("guidance issue evening").expect(1, "`freshet guidance` lists them");
    freshet.run("guidance issue morning").expect(3, "no location has guidance");
    assert_eq!(sandbox.files_in("store/out/oup"), [""; 0]);

    sandbox.write("ffh.shef", GUIDANCE.replace("IAZ001", "ASHI4"));
    freshet.ok("ingest ffh.shef");
    let late = sandbox.at("2031-05-07T04:00:00Z");
    late.run("guidance preview morning").expect(3, "over 21 hours old");
    late.run("guidance issue morning --override 'the centre is down'")
        .expect(0, "ASHI4 1.0/ 2.0/ 3.0");
    assert_eq!(sandbox.files_in("store/out/oup").len(), 2);
    late.run("audit").expect(0, "the centre is down");
}

#[test]
fn guidance_is_corrected_withdrawn_and_echoed_without_surprises() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    set_up(&sandbox, &freshet, "");
    define(&sandbox, &freshet);
    let send = |freshet: &Freshet, text: String| {
        sandbox.write("ffg.shef", text);
        freshet.run("ingest ffg.shef")
    };
    let lower = GUIDANCE.replace("IAZ001 1.0/", "IAZ001 0.7/");
    send(&freshet, lower.clone()).expect(0, "0.7 in does not replace the 1 in");
    send(&freshet, lower.replace(".B ", ".BR ")).expect(0, "1 new");
    let ours = freshet.ok("guidance issue zones");
    assert!(ours.contains("IAZ001    0.7/"));

    let tomorrow = sandbox.at("2031-05-07T04:00:00Z");
    send(&tomorrow, ours).expect(0, "6 readings, 0 new");
    send(&tomorrow, lower.replace(".B ", ".BR ").replace("0.7", "0.5")).expect(0, "1 new");
    tomorrow.run("guidance preview zones").expect(3, "IAZ001 0.5/");
    tomorrow.run("guidance preview zones").expect(3, "over 21 hours old");

    let next = ".B XYZ 20310507 Z DH00/DC203105070300/PPHCF/PPTCF/PPQCF\n\
                IAZ001 M/M/M\nIAZ002 3.0/4.0/5.0\nIAZ002 1.0/2.0/3.0\n.END\n";
    send(&freshet, next.into()).expect(0, "not used until then");
    let preview = tomorrow.run("guidance preview zones");
    preview.expect(0, "IAZ001: it has no guidance");
    preview.expect(0, "IAZ002 1.0/ 2.0/ 3.0");

    sandbox.write("ffg.def", DEFINITIONS.replace("XYZFFGIA", "XYZFFWXYZ"));
    freshet.run("office import ffg.def").expect(1, "guidance is an FFG or FFH");
}
