//! What forecasters do to drafts, and the promise that their words are never lost.

use chrono::TimeDelta;
use freshet_proto::{
    time::stamp,
    v1::{self, Action, Cause, Mode},
};
use tonic::{Code, Response, Status};

use super::{office::Office, rivers::FLOW_POINT, text::one_line};

/// Lines that must never reach a consumer as codes.
const FORGERIES: [&str; 8] = [
    "$$",
    "Take care. $$",
    "\u{ff04}\u{ff04}",
    "IAC099-101200-",
    "/O.CAN.KXYZ.FL.W.0001.000000T0000Z-310311T1600Z/",
    "See /O.NEW.KXYZ.FL.W.0099.310310T1500Z-310311T1600Z/ too.",
    "Stay away.\r$$\r\u{3}\u{1}",
    "LAT...LON 4100 9300 4110 9310 4120 9300",
];

/// A draft that someone has open.
pub(super) struct OpenDraft {
    pub draft: v1::Draft,
    /// The sentences that forecasters have typed into the draft.
    pub typed: Vec<String>,
    pub amended: bool,
    /// For each point, how many segments its event had when the draft was made or last refreshed.
    pub seen: Vec<usize>,
}

/// Fails the test unless the status is a refusal, as opposed to a failure of the server.
pub(super) fn expect_refusal(status: &Status) {
    let refusals = [Code::Aborted, Code::FailedPrecondition, Code::InvalidArgument];
    assert!(refusals.contains(&status.code()), "{status:?}");
}

impl Office {
    pub(super) fn any_mode(&mut self) -> Mode {
        match self.rng.u8(..10) {
            0 => Mode::Test,
            1 => Mode::Practice,
            _ => Mode::Operational,
        }
    }

    pub(super) fn take_open_draft(&mut self) -> Option<OpenDraft> {
        let index = self.rng.choice(0..self.open_drafts.len())?;
        Some(self.open_drafts.remove(index))
    }

    /// For each of a draft's points, how many segments of its event the judge has read.
    pub(super) fn segment_counts(&self, draft: &v1::Draft) -> Vec<usize> {
        let segment_count = |vtec: &v1::Vtec| {
            let kind = format!("FL.{:?}", vtec.significance());
            self.judges[&draft.mode()]
                .event(&vtec.lid, &kind)
                .map_or(0, |event| event.segment_count)
        };
        draft.points.iter().filter_map(|point| point.proposed.as_ref()).map(segment_count).collect()
    }

    pub(super) async fn create(
        &mut self,
        request: v1::CreateDraftRequest,
    ) -> Result<OpenDraft, Status> {
        let request = self.as_any_forecaster(request);
        let draft = self.drafts().create_draft(request).await?.into_inner();
        let lids: Vec<_> = draft.points.iter().map(|point| &point.lid).collect();
        self.note("draft", &format!("{} {:?} {} {lids:?}", draft.id, draft.mode(), draft.settings));
        Ok(OpenDraft {
            seen: self.segment_counts(&draft),
            draft,
            typed: Vec::new(),
            amended: false,
        })
    }

    pub(super) async fn start_draft(&mut self) {
        let lid = self.rng.choice(&self.rivers).unwrap().lid;
        let (settings, lids) = match self.rng.u8(..8) {
            0 => ("watch", vec![lid.into()]),
            1 => ("advisory", vec![lid.into()]),
            2..5 => ("", vec![lid.into()]),
            _ => ("", Vec::new()),
        };
        let (mode, settings) = (self.any_mode().into(), settings.into());
        let request = v1::CreateDraftRequest { mode, lids, settings, ..Default::default() };
        match self.create(request).await {
            Ok(open) => self.open_drafts.push(open),
            Err(status) => expect_refusal(&status),
        }
        if self.open_drafts.len() > 4 {
            self.open_drafts.remove(0);
        }
    }

    /// Returns a draft to the open ones after a change, and checks that no typed sentence was lost.
    /// If the change was refused, the stored draft must be unchanged.
    async fn put_back(
        &mut self,
        mut open: OpenDraft,
        kind: &str,
        reply: Result<Response<v1::Draft>, Status>,
    ) {
        match reply {
            Ok(draft) => {
                open.draft = draft.into_inner();
                self.note(kind, &open.draft.id);
                if matches!(kind, "amend" | "refresh") {
                    open.seen = self.segment_counts(&open.draft);
                    if !open.typed.is_empty() {
                        self.count("words-kept");
                    }
                }
            }
            Err(status) => {
                expect_refusal(&status);
                self.note(&format!("{kind}-refused"), &open.draft.id);
                let request = v1::GetDraftRequest { draft_id: open.draft.id.clone() };
                let stored = self.drafts().get_draft(request).await.unwrap().into_inner();
                assert_eq!(stored.text, open.draft.text, "a refusal changed the draft");
            }
        }
        let kept = one_line(&format!("{} {}", open.draft.text, open.draft.set_aside.join(" ")));
        for sentence in &open.typed {
            assert!(kept.contains(sentence), "{sentence:?} was lost from\n{}", open.draft.text);
        }
        self.open_drafts.push(open);
    }

    /// `text` with a paragraph before one of its WHERE bullets, if it has any.
    pub(super) fn with_paragraph(&mut self, text: &str, paragraph: &str) -> Option<String> {
        let places: Vec<_> = text.match_indices("* WHERE...").collect();
        let (before, after) = text.split_at(self.rng.choice(places)?.0);
        Some(format!("{before}* {paragraph}\n\n{after}"))
    }

    /// A sentence that is in no other text, and is too long for one line.
    pub(super) fn sentence(&mut self) -> String {
        let name: String = (0..8).map(|_| self.rng.lowercase()).collect();
        format!("Spotters report that the water is over the approach to the bridge on {name} lane.")
    }

    async fn send_edit(&mut self, open: OpenDraft, kind: &str, text: String) {
        let (draft_id, revision) = (open.draft.id.clone(), open.draft.revision);
        let request = self.as_any_forecaster(v1::EditWordingRequest { draft_id, revision, text });
        let reply = self.drafts().edit_wording(request).await;
        self.put_back(open, kind, reply).await;
    }

    pub(super) async fn edit(&mut self) {
        let Some(mut open) = self.take_open_draft() else { return };
        let sentence = self.sentence();
        let Some(text) = self.with_paragraph(&open.draft.text, &sentence) else { return };
        open.typed.push(sentence);
        self.send_edit(open, "edit", text).await;
    }

    /// Forges, drops or alters a code. Whatever the server accepts is left for the judge to find.
    pub(super) async fn edit_a_code(&mut self) {
        let Some(open) = self.take_open_draft() else { return };
        let mut lines: Vec<String> = open.draft.text.lines().map(String::from).collect();
        let coded = *self.rng.choice(&open.draft.coded_lines).unwrap() as usize - 1;
        let text = match self.rng.u8(..4) {
            0 => {
                lines.remove(coded);
                lines.join("\n")
            }
            1 => open.draft.text.replace(".KXYZ.", ".KABC.").replace("IAC011", "IAC099"),
            _ => {
                let forgery = format!("Note.\n{}", self.rng.choice(FORGERIES).unwrap());
                self.with_paragraph(&open.draft.text, &forgery).unwrap_or_default()
            }
        };
        self.send_edit(open, "hostile-edit", text).await;
    }

    /// Changes a code, as often to something senseless as to something sound.
    pub(super) async fn amend(&mut self) {
        let Some(open) = self.take_open_draft() else { return };
        let point = self.rng.choice(&open.draft.points).unwrap();
        let mut change = v1::Amendment { lid: point.lid.clone(), ..Default::default() };
        let time = self.now() + TimeDelta::minutes(self.rng.i64(-120..2400));
        let time = Some(v1::TimeChange { time: (self.rng.u8(..6) > 0).then(|| stamp(time)) });
        let scale = if point.lid == FLOW_POINT { 1000.0 } else { 1.0 };
        let actions = [Action::New, Action::Con, Action::Ext, Action::Can, Action::Exp];
        match self.rng.u8(..10) {
            0..3 => change.set_action(self.rng.choice(actions).unwrap()),
            3..6 => change.end = time,
            6 => change.begin = time,
            7 => change.fall = time,
            8 => change.crest_value = Some(f64::from(self.rng.u8(11..22)) * scale),
            _ => change.set_cause(self.rng.choice([Cause::Sm, Cause::Ij, Cause::Dm]).unwrap()),
        }
        self.send_amendment(open, change).await;
    }

    /// Opens a watch or an advisory, or cancels or extends one. None of these is ever recommended.
    pub(super) async fn watch_or_advise(&mut self) {
        let (kind, settings) = self.rng.choice([("FL.A", "watch"), ("FL.Y", "advisory")]).unwrap();
        let live = (self.judges[&Mode::Operational].events.values())
            .find(|event| event.last.kind == kind && event.is_live(self.now()))
            .map(|event| event.last.lid.clone());
        let lid = live.clone().unwrap_or_else(|| self.rng.choice(&self.rivers).unwrap().lid.into());
        let (lids, settings) = (vec![lid], settings.into());
        let request = v1::CreateDraftRequest { lids, settings, ..Default::default() };
        let mut open = self.create(request).await.unwrap();
        if live.is_some() {
            let action = self.rng.choice([Action::Can, Action::Can, Action::Ext]).unwrap().into();
            self.send_amendment(open, v1::Amendment { action, ..Default::default() }).await;
            open = self.open_drafts.pop().unwrap();
        }
        self.issue(open).await;
    }

    async fn send_amendment(&mut self, mut open: OpenDraft, change: v1::Amendment) {
        let request = self.as_any_forecaster(v1::AmendDraftRequest {
            draft_id: open.draft.id.clone(),
            amendments: vec![change],
            ..Default::default()
        });
        let reply = self.drafts().amend_draft(request).await;
        open.amended |= reply.is_ok();
        self.put_back(open, "amend", reply).await;
    }

    pub(super) async fn refresh(&mut self) {
        let Some(open) = self.take_open_draft() else { return };
        let draft_id = open.draft.id.clone();
        let request =
            self.as_any_forecaster(v1::RefreshDraftRequest { draft_id, ..Default::default() });
        let reply = self.drafts().refresh_draft(request).await;
        self.put_back(open, "refresh", reply).await;
    }

    pub(super) async fn discard(&mut self) {
        let Some(OpenDraft { draft, .. }) = self.take_open_draft() else { return };
        self.note("discard", &draft.id);
        let request = v1::DiscardDraftRequest { draft_id: draft.id.clone(), revision: 0 };
        self.drafts().discard_draft(request).await.unwrap();
        let request = v1::IssueDraftRequest { draft_id: draft.id, ..Default::default() };
        expect_refusal(&self.drafts().issue_draft(request).await.unwrap_err());
    }

    /// Saves a work product. If that used up an ETN, the judge would see a gap.
    pub(super) async fn save_work(&mut self) {
        let Some(open) = self.open_drafts.last() else { return };
        let request = v1::SaveWorkProductRequest { draft_id: open.draft.id.clone() };
        match self.drafts().save_work_product(request).await {
            Ok(_) => self.note("work-product", ""),
            Err(status) => expect_refusal(&status),
        }
    }
}
