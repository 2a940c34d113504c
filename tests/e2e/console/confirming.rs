//! What goes out is what the forecaster confirmed.

use super::site::{Form, Page, Site, attribute};

const ISSUED: &str = "Issued.";
const REFRESH: &str = "Refresh, keeping my wording";

fn confirmation(page: &Page) -> Form {
    page.form("name=\"seen-codes\"").with("do", "issue")
}

/// A forecast for a point that crests at `crest`, made some minutes after the sample's.
fn forecast(lid: &str, minutes: u32, crest: f64) -> String {
    format!(".E {lid} 20310310 Z DH18/DC2031031011{minutes}/HGIFF/DIH6/13/{crest}/13/11.5\n")
}

#[test]
fn a_changed_draft_is_shown_again_before_it_is_issued() {
    let site = Site::new();
    let (id, address) = site.draft("PT001");
    let read = confirmation(&site.get(&format!("{address}/issue")));
    site.freshet.ok(&format!("amend {id} --cause DM"));

    let again = site.post(&read);
    again.has("Nothing was issued: the draft was changed").has("/PT001.1.DM.");
    site.post(&read.with("revision", "0")).lacks(ISSUED);
    assert_eq!(site.product_count(), 0);

    site.post(&confirmation(&again)).has(ISSUED).has("/PT001.1.DM.");
    site.post(&confirmation(&again));
    assert_eq!(site.product_count(), 1);
}

#[test]
fn a_reason_covers_only_the_errors_that_were_shown() {
    let site = Site::new();
    let (_, address) = site.draft("PT001,PT002");
    let mut page = site.get(&format!("{address}/issue"));
    // A first error, the same one at another point, and the same one with a graver value.
    for (lid, minutes, crest) in [("PT001", 10, 15.5), ("PT002", 10, 15.5), ("PT002", 20, 18.5)] {
        site.ingest(&forecast(lid, minutes, crest));
        page = site.post(&confirmation(&page).with("reason", "Checked"));
        page.has("Nothing was issued: the errors changed").has("codes-changed");
    }
    let read = confirmation(&page);
    assert!(read.all("accept").contains(&"codes-changed"));

    // The server is given the codes, and refuses an error that is not among them.
    site.post(&read.clone().with("reason", "Checked").with("accept", "old-draft"));
    let mut unnamed = read.clone().with("reason", "Checked");
    unnamed.fields.retain(|(name, _)| name != "accept");
    site.post(&unnamed);
    site.post(&read.clone().with("reason", " ")).has("Nothing was issued").lacks("give a reason");
    assert_eq!(site.product_count(), 0);

    site.post(&read.with("reason", "<b>Checked")).has(ISSUED).has("&lt;b&gt;Checked");
}

#[test]
fn a_new_warning_does_not_stop_a_product() {
    let site = Site::new();
    let read = confirmation(&site.get(&format!("{}/issue", site.draft("PT001").1)));
    site.ingest(&forecast("PT001", 10, 14.2));
    site.post(&read).has(ISSUED);
}

#[test]
fn changed_codes_offer_the_refresh() {
    let site = Site::new();
    let (_, address) = site.draft("PT001,PT002");
    site.ingest(&(forecast("PT001", 10, 15.5) + &forecast("PT002", 10, 18.5)));
    site.get(&format!("{address}/issue")).has(REFRESH);

    let page = site.get(&address);
    page.has("is now moderate").has("is now major");
    site.post(&page.form(REFRESH)).lacks(REFRESH).has("/PT002.3.");
}

#[test]
fn a_contradicted_cancellation_is_not_issued_and_offers_the_refresh() {
    let site = Site::new();
    site.freshet.send("--points PT001");
    let site = site.at("2031-03-10T13:00:00Z");
    site.ingest(
        ".A PT001 20310310 Z DH1245/HGIRG 11.0\n\
         .E PT001 20310310 Z DH18/DC203103101230/HGIFF/DIH6/11/10.5/10/9\n",
    );
    let (_, address) = site.draft("PT001");
    let read = confirmation(site.get(&format!("{address}/issue")).has("/O.CAN."));
    site.ingest(".A PT001 20310310 Z DH13/HGIRG 12.4\n");

    let page = site.post(&read);
    page.has("Nothing was issued: a conflict arose").has("contradicted").lacks("value=\"issue\"");
    assert_eq!(site.product_count(), 1);
    site.get(&address).has("The draft ends the warning").has(REFRESH);

    let action = attribute(&page.has(REFRESH).0, "formaction");
    let refresh = Form { action, ..confirmation(&page).with("do", "refresh") };
    site.post(&refresh).lacks(REFRESH).lacks("/O.CAN.");
}

/// Words of a warning's overview, and two corrections of them.
const WORDS: &str = "following rivers";
const MINE: &str = "following streams";
const THEIRS: &str = "following creeks";

/// Issues a warning, and gives its id, its text and the confirmation of a correction to it.
fn review_correction(site: &Site) -> (String, String, Form) {
    let product = site.freshet.json(&format!("issue {}", site.draft("PT002").0));
    let [id, text] = ["id", "text"].map(|key| product[key].as_str().unwrap().to_owned());
    let editor = site.get(&format!("/products/{id}/correct")).form("name=\"text\"");
    let edited = editor.with("text", &text.replace(WORDS, MINE));
    (id, text, confirmation(&site.post(&edited.with("do", "review"))))
}

#[test]
fn a_corrections_reason_covers_only_the_errors_that_were_shown() {
    let site = Site::new();
    let (_, _, read) = review_correction(&site);
    let site = site.at("2031-03-11T09:00:00Z");

    let again = site.post(&read.with("reason", "Checked"));
    let read = confirmation(again.has("Nothing was issued: the errors changed"));
    assert_eq!(read.all("accept"), ["purged"]);
    let read = read.with("reason", "Checked");
    site.post(&read.clone().with("accept", "R34")).has("Nothing was issued");
    assert_eq!(site.product_count(), 1);
    site.post(&read).has(ISSUED).has(MINE);
}

#[test]
fn a_colleagues_correction_is_not_undone_unseen() {
    let site = Site::new();
    let (id, text, read) = review_correction(&site);
    site.write("theirs.txt", &text.replace(WORDS, THEIRS));
    site.freshet.ok(&format!("correct {id} --text theirs.txt"));

    site.post(&read).has("Nothing was issued: the codes changed").has(THEIRS);
    assert_eq!(site.product_count(), 2);
}
