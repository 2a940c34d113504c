//! What a forecaster sees of deliveries that have not arrived, and does about them.

use super::{SCRIPT_TARGET, Site, delivery_states, issue_for_point};
use crate::harness::eventually;

#[test]
fn a_refused_product_blocks_nothing_and_is_shown_until_resent() {
    let site = Site::new(2, SCRIPT_TARGET);
    let freshet = &site.freshet;
    site.put("XYZ.exit", "9");
    let refused = issue_for_point(freshet, 1);
    site.remove("XYZ.exit");
    let next = issue_for_point(freshet, 2);
    assert_eq!(site.lines("sent"), [next.as_str()]);
    freshet.run("status").expect(0, "NOT DELIVERED: 1 refused, 0 late");
    freshet.run("deliveries").expect(0, &format!("{refused} FLWXYZ script REFUSED"));
    freshet.run("deliveries").expect(0, "the line is dead");

    freshet.run(&format!("deliveries resend {refused}")).expect(0, "Queued 1 delivery.");
    assert_eq!(site.lines("sent"), [next, refused.clone()]);
    assert_eq!(site.files("oup").len(), 2, "only what was refused is sent again");
    assert!(!freshet.run("status").says("NOT DELIVERED"));
    freshet.run(&format!("audit {refused}")).expect(0, "to script, was refused");
}

#[test]
fn a_late_product_is_shown_until_given_up_with_a_reason() {
    let config =
        format!("[delivery]\nlate_after_seconds = 0.2\n{SCRIPT_TARGET}time_limit_seconds = 600\n");
    let site = Site::new(2, &config);
    site.put("XYZ.hang", "");
    let server = site.serve();
    let freshet = server.client(&site.sandbox);
    let (stuck, next) = (issue_for_point(&freshet, 1), issue_for_point(&freshet, 2));
    eventually("both are late", || freshet.run("status").says("NOT DELIVERED: 0 refused, 2 late"));

    freshet.run(&format!("deliveries give-up {stuck}")).expect(2, "--reason");
    freshet
        .run(&format!("deliveries --target oup give-up {stuck} --reason x"))
        .expect(2, "after `resend`");
    freshet.ok(&format!("deliveries give-up {stuck} --target script --reason 'read out by phone'"));
    eventually("the next is attempted", || site.lines("started").contains(&next));
    site.remove("XYZ.hang");
    eventually("the next has gone", || delivery_states(&freshet, "").is_empty());
    assert_eq!(site.lines("sent"), [next]);
    assert_eq!(delivery_states(&freshet, &format!("{stuck} --target script")), ["script given_up"]);
    freshet.run(&format!("audit {stuck}")).expect(0, "to script, was pending: read out by phone");
}

#[test]
fn a_delivered_product_is_sent_again_only_when_named_in_full() {
    let site = Site::new(1, "");
    let id = issue_for_point(&site.freshet, 1);
    site.freshet.run(&format!("deliveries resend {id}")).expect(1, "name both");
    site.freshet.run(&format!("deliveries resend {id} --target fax")).expect(1, "never queued");
    site.freshet.run(&format!("deliveries give-up {id} --reason x")).expect(1, "no such delivery");
    for copies in [2, 3] {
        site.freshet.ok(&format!("deliveries resend {id} --target oup"));
        let files = site.files("oup");
        assert_eq!(files, vec![files[0].clone(); copies]);
    }
    assert_eq!(site.files("cap").len(), 1);
}

#[test]
fn deliveries_to_a_target_that_was_removed_are_still_listed() {
    let site = Site::new(2, SCRIPT_TARGET);
    site.put("XYZ.exit", "1");
    let ids = [issue_for_point(&site.freshet, 1), issue_for_point(&site.freshet, 2)];
    site.remove("XYZ.exit");
    site.put("freshet.toml", "[delivery]\nlate_after_seconds = 0.001\n");
    site.freshet.run("status").expect(0, "NOT DELIVERED: 0 refused, 2 late");
    site.freshet.run("deliveries").expect(0, "this server has no such target");

    site.put("freshet.toml", SCRIPT_TARGET);
    site.freshet.run("deliveries resend --target script").expect(0, "Queued 2 deliveries.");
    assert_eq!(site.lines("sent"), ids);
}
