//! Issuing, racing, retrying and correcting. Every product that goes out passes the judge.

use freshet_proto::{
    status::findings,
    v1::{self, FindingLevel},
};
use tonic::Code;

use super::{
    drafting::{OpenDraft, expect_refusal},
    judge::Breach,
    office::Office,
    text::{Product, one_line},
};

/// A product, and the call that sent it.
pub(super) struct IssuedProduct {
    pub product: v1::Product,
    call: Call,
}

#[derive(Clone)]
enum Call {
    Issue(v1::IssueDraftRequest),
    Correct(v1::CorrectProductRequest),
}

fn issue_request(open: &OpenDraft, override_reason: &str) -> v1::IssueDraftRequest {
    v1::IssueDraftRequest {
        accept: Vec::new(),
        mode: 0,
        draft_id: open.draft.id.clone(),
        revision: open.draft.revision,
        text: None,
        override_reason: override_reason.into(),
    }
}

/// Whether the forecaster was told of a breach and chose to send it anyway.
fn excused(breach: &Breach, reported: &[v1::Finding], amended: bool) -> bool {
    let overridden = |finding: &v1::Finding| match finding.code.as_str() {
        "old-draft" => breach.code() == "R53",
        _ => finding.level() == FindingLevel::Error && finding.lid == breach.lid,
    };
    // The server only warns of R40 and R41, and only codes that a forecaster amended may break
    // them.
    let warned = amended
        && matches!(breach.code(), "R40" | "R41")
        && reported.iter().any(|finding| finding.lid == breach.lid);
    !breach.is_conflict() && (warned || reported.iter().any(overridden))
}

impl Office {
    /// Drafts what is recommended and issues it untouched. It must be accepted, since a false error
    /// delays a warning.
    pub(super) async fn send_what_is_due(&mut self) {
        let mode = self.any_mode();
        self.check_points(mode).await;
        let request = v1::CreateDraftRequest { mode: mode.into(), ..Default::default() };
        let open = match self.create(request).await {
            Ok(open) => open,
            Err(status) => return assert!(status.message().contains("nothing is due"), "{status}"),
        };
        let request = issue_request(&open, "");
        let reply = self.drafts().issue_draft(request.clone()).await.unwrap_or_else(|status| {
            panic!("a recommendation was refused: {:?}\n{}", findings(&status), open.draft.text)
        });
        self.count("recommended");
        self.judge(reply.into_inner(), Call::Issue(request), false);
    }

    /// Previews a draft of any age and tries to issue it, sometimes with an override.
    pub(super) async fn issue_open_draft(&mut self) {
        if let Some(open) = self.take_open_draft() {
            self.issue(open).await;
        }
    }

    pub(super) async fn issue(&mut self, open: OpenDraft) {
        let request = v1::PreviewDraftRequest { draft_id: open.draft.id.clone(), text: None };
        let preview = self.drafts().preview_draft(request).await.unwrap().into_inner();
        self.count("preview");
        let worst = preview.findings.iter().map(v1::Finding::level).max();
        let stale = open.seen != self.segment_counts(&open.draft);
        assert!(!stale || worst == Some(FindingLevel::Conflict), "a stale draft has no conflict");

        let forced = self.rng.u8(..3) == 0;
        let request = issue_request(&open, if forced { "the river will not wait" } else { "" });
        let as_any_forecaster = self.as_any_forecaster(request.clone());
        match (self.drafts().issue_draft(as_any_forecaster).await, worst) {
            (Err(status), Some(FindingLevel::Conflict)) if status.code() == Code::Aborted => {
                self.note(if stale { "stale-refused" } else { "conflict-refused" }, &open.draft.id);
                self.open_drafts.push(open);
            }
            (Err(status), Some(FindingLevel::Error)) if !forced => {
                assert_eq!(status.code(), Code::FailedPrecondition);
                self.note("error-refused", &open.draft.id);
                self.open_drafts.push(open);
            }
            (Ok(reply), None | Some(FindingLevel::Warning | FindingLevel::Error)) => {
                if worst == Some(FindingLevel::Error) {
                    assert!(forced, "an error went out with no override");
                    self.note("override", &open.draft.id);
                }
                let reply = reply.into_inner();
                let text = &reply.product.as_ref().unwrap().text;
                assert_eq!(
                    *text,
                    preview.product.unwrap().text,
                    "the preview was not what was sent"
                );
                let has = |text: &str, sentence: &str| one_line(text).contains(sentence);
                for sentence in &open.typed {
                    assert_eq!(has(text, sentence), has(&open.draft.text, sentence), "{sentence}");
                }
                self.judge(reply, Call::Issue(request), open.amended);
            }
            (reply, _) => panic!("the preview found {:?}, but then {reply:?}", preview.findings),
        }
    }

    /// Two forecasters draft the same product and issue it at once. Exactly one of them wins.
    pub(super) async fn race(&mut self) {
        let Ok(first) = self.create(Default::default()).await else { return };
        let second = self.create(Default::default()).await.unwrap();
        if first.draft.category == "RVS" {
            return;
        }
        self.count("race");
        let [a, b] = [&first, &second].map(|open| issue_request(open, ""));
        let (mut one, mut other) = (self.drafts(), self.drafts());
        match tokio::join!(one.issue_draft(a.clone()), other.issue_draft(b.clone())) {
            (Ok(won), Err(lost)) if lost.code() == Code::Aborted => {
                self.judge(won.into_inner(), Call::Issue(a), false);
            }
            (Err(lost), Ok(won)) if lost.code() == Code::Aborted => {
                self.judge(won.into_inner(), Call::Issue(b), false);
            }
            replies => panic!("a race ended in {replies:?}"),
        }
    }

    /// Repeats a call that succeeded, as a client that timed out would.
    pub(super) async fn retry(&mut self) {
        let Some(sent) = self.rng.choice(self.sent.iter().rev().take(12)) else { return };
        // Asking for an earlier wording is no retry, but a new correction.
        let original = &sent.product.corrects;
        let latest = self.sent.iter().rfind(|it| it.product.corrects == *original);
        if !original.is_empty() && latest.is_some_and(|it| it.product.id != sent.product.id) {
            return;
        }
        let (kind, reply) = match sent.call.clone() {
            Call::Issue(request) => ("retry", self.drafts().issue_draft(request).await),
            Call::Correct(request) => {
                ("retry-correction", self.products().correct_product(request).await)
            }
        };
        let reply = reply.unwrap().into_inner();
        let again = reply.product.unwrap();
        assert!(reply.repeated, "a retry was sent again");
        assert_eq!((&again.id, &again.text), (&sent.product.id, &sent.product.text));
        self.note(kind, &again.id);
    }

    /// Corrects a recent product's wording, or tries to slip a new figure or code in that way.
    pub(super) async fn correct(&mut self) {
        let Some(sent) = self.rng.choice(self.sent.iter().rev().take(3)) else { return };
        let (product_id, text) = (sent.product.id.clone(), sent.product.text.clone());
        let text = match self.rng.u8(..8) {
            0 => Some(text.replace(" is 1", " is 2")),
            1 => Some(text.replace(".ER.", ".DM.")),
            2 => self.with_paragraph(&text, "Note.\n$$"),
            _ => {
                let sentence = self.sentence();
                self.with_paragraph(&text, &sentence)
            }
        };
        // Without VTEC, the judge cannot tell which product is being corrected.
        let Some(text) = text.filter(|text| !text.contains("RVSXYZ")) else { return };
        let request = v1::CorrectProductRequest { product_id, text, ..Default::default() };
        let as_any_forecaster = self.as_any_forecaster(request.clone());
        match self.products().correct_product(as_any_forecaster).await {
            Ok(reply) => self.judge(reply.into_inner(), Call::Correct(request), false),
            Err(status) => {
                expect_refusal(&status);
                let codes: Vec<_> = findings(&status).into_iter().map(|it| it.code).collect();
                self.note("correction-refused", &format!("{} {codes:?}", request.product_id));
            }
        }
    }

    /// Records an issued product, and fails the test if the judge finds a breach that is not
    /// excused.
    fn judge(&mut self, reply: v1::IssueResponse, call: Call, amended: bool) {
        let product = reply.product.unwrap();
        assert!(!reply.repeated, "a first call was taken for a retry");
        let (mode, text) = (product.mode(), product.text.clone());
        let codes: Vec<_> = text.lines().filter(|line| line.starts_with('/')).collect();
        self.note(&format!("{mode:?}"), &format!("{}\n    {}", product.id, codes.join("\n    ")));
        self.sent.push(IssuedProduct { product, call });

        let mut breaches = self.judges.get_mut(&mode).unwrap().check_product(&text);
        breaches.retain(|breach| !excused(breach, &reply.findings, amended));
        assert!(breaches.is_empty(), "{breaches:?} in\n{text}\ntold: {:?}", reply.findings);

        let read = Product::read(&text).unwrap();
        assert_eq!((self.now() - read.issued).num_minutes(), 0, "it is not dated as it was issued");
        for segment in &read.segments {
            self.count(&format!("{}.{}", &segment.kind[3..], segment.action));
            for (kind, happened) in [
                ("category-rise", read.category == "FLW" && segment.is("CON EXT")),
                ("further-notice", segment.is("NEW EXT") && segment.end.is_none()),
                ("second-correction", read.bbb == "CCB"),
            ] {
                if happened {
                    self.count(kind);
                }
            }
        }
    }
}
