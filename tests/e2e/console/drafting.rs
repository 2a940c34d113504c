//! What a forecaster sets by hand, and the paragraphs that they add.

use super::site::Site;

const BY_HAND: &str = "Set by hand";

#[test]
fn what_is_set_by_hand_is_marked_and_carried_until_it_is_reset() {
    let site = Site::new();
    let (_, address) = site.draft("PT002");
    let page = site.get(&address);
    let page = site.post(&page.lacks(BY_HAND).field("crest-value").with("value", "15.5"));
    page.has(">Set by hand: crest<");
    let page = site.post(&page.field("end").with("value", "2031-03-13 00:00Z"));
    let all = "Set by hand: crest, end, impacts<";
    site.post(&page.field("impacts").with("value", "16")).has(all);
    site.post(&site.get(&format!("{address}/issue")).form("Issue FL")).has("Issued.");

    let overview = site.get("/");
    overview.part("id=\"point-PT002\"", "</tr>").has(all);
    overview.part("id=\"point-PT001\"", "</tr>").lacks(BY_HAND);
    site.get("/points/PT002").part("<h2>Events", "</summary>").has(all);
    site.get("/points/PT002/plot.svg").has(all);

    let (_, address) = site.draft("PT002");
    let page = site.get(&address);
    page.has(all).has("/PT002.2.");
    site.post(&page.form("Reset to recommended")).lacks(BY_HAND);
    site.post(&site.get(&format!("{address}/issue")).form("Issue FL")).has("Issued.");
    site.get("/").lacks(BY_HAND);
}

#[test]
fn only_a_field_that_was_changed_is_sent() {
    let site = Site::new();
    let (id, address) = site.draft("PT002");
    let revision = || site.freshet.json(&format!("show {id}"))["revision"].as_u64().unwrap();
    let (page, first) = (site.get(&address), revision());
    for field in ["begin", "end", "rise", "crest", "fall", "crest-value", "impacts"] {
        site.post(&page.field(field)).has("id=\"draft\"").lacks(BY_HAND);
    }
    assert_eq!(revision(), first);

    let page = site.post(&page.field("cause").with("value", "IJ"));
    page.has("/PT002.1.IJ.").lacks(BY_HAND);

    // Clearing the last tick is a change, though it posts no value.
    let mut impacts = page.field("impacts");
    impacts.fields.retain(|(name, _)| name != "value");
    site.post(&impacts).has(">Set by hand: impacts<");
}

#[test]
fn added_paragraphs_are_offered_as_text_and_kept_with_one_button() {
    let site = Site::new();
    let draft = site.freshet.json("draft --points PT001");
    let (id, text) = (draft["id"].as_str().unwrap(), draft["text"].as_str().unwrap());
    site.write("edit.txt", &text.replace("* WHEN...", "The <b>mill is shut.\n\n* WHEN..."));
    site.freshet.ok(&format!("issue {id} --text edit.txt --override Meant --accept R18"));
    let (added, keep) = ("The &lt;b&gt;mill is shut.", "Keep these paragraphs");

    let page = site.get(&site.draft("PT001").1);
    page.lacks("<b>").part("notice offered", keep).has(added);
    page.part("id=\"final\"", "</pre>").lacks(added);

    let page = site.post(&page.form(keep));
    page.lacks(keep).part("id=\"final\"", "</pre>").has(added);
}
