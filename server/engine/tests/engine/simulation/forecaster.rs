//! The simulated forecaster, who overrides any error and gives way only to a conflict.

use freshet_codes::{Action, Level, Lid};
use freshet_engine::transactions::Correction;
use freshet_events::Mode;
use freshet_issuing::{IssueOptions, IssueOutcome};

use super::{region::Region, server::POINTS};
use crate::{
    office::{lid, try_draft, xyz},
    splits::warning_request,
};

fn overriding() -> IssueOptions<'static> {
    IssueOptions { override_reason: "it must go out", ..IssueOptions::new("forecaster", &[]) }
}

impl Region {
    /// Has a forecaster issue something, if their server may, and gives the kind of step.
    pub(super) async fn work(&mut self, own: usize) -> Option<&'static str> {
        self.servers[own].issuer().authority(xyz()).await.unwrap().issuer?;
        let (first, second) = (self.rng.usize(..POINTS), self.rng.usize(1..POINTS));
        let (one, two) = ([lid(first)], [lid(first), lid((first + second) % POINTS)]);
        match self.rng.u8(..20) {
            0..2 => return self.correct(own).await,
            2 => self.issue(own, Mode::Practice, &one, None).await,
            3..7 => {
                let live = self.rng.choice(self.servers[own].events(false).await)?;
                self.issue(own, Mode::Operational, &[live.event.lid], Some(Action::Can)).await
            }
            7..10 => self.issue(own, Mode::Operational, &two, None).await,
            _ => self.issue(own, Mode::Operational, &one, None).await,
        };
        Some("issue")
    }

    /// Drafts and issues for some points, with the action recommended unless one is given.
    /// Gives whether a product went out.
    pub(super) async fn issue(
        &mut self,
        own: usize,
        mode: Mode,
        lids: &[Lid],
        action: Option<Action>,
    ) -> bool {
        let request = warning_request(mode, lids, action);
        let server = &self.servers[own];
        match try_draft(&server.store, xyz(), &request).await {
            Ok(draft) => {
                let outcome = server.issuer().issue(xyz(), &draft.id, 1, overriding()).await;
                self.publish(own, outcome.unwrap())
            }
            Err(error) => {
                self.count("nothing-to-draft");
                self.note(own, format_args!("cannot draft {action:?} for {lids:?}: {error}"));
                false
            }
        }
    }

    async fn correct(&mut self, own: usize) -> Option<&'static str> {
        let server = &self.servers[own];
        let last = &self.public.products[*server.contents.products.last()?];
        let of = &server.store.product(&last.id).await.unwrap();
        let text = &last.text.replacen("Alder River", "lower Alder River", 1);
        let correction = Correction { of, text, preview: false };
        let outcome = server.issuer().correct(correction, overriding()).await.unwrap();
        if self.publish(own, outcome) {
            self.count("correction");
        }
        Some("correct")
    }

    /// Checks what a server has issued, and queues it for the others. Gives false if nothing was.
    fn publish(&mut self, own: usize, outcome: IssueOutcome) -> bool {
        let (stored, findings) = match outcome {
            IssueOutcome::Issued(stored, findings) => (stored, findings),
            IssueOutcome::Repeated(_) => return false,
            IssueOutcome::Withheld(_, mut findings) => {
                findings.retain(|finding| finding.level == Level::Conflict);
                self.count(&format!("refused-{}", findings[0].code));
                self.note(own, format_args!("is refused: {}", findings[0].message));
                return false;
            }
        };
        if stored.product.mode == Mode::Practice {
            self.count("practice");
            return true;
        }
        if findings.iter().any(|finding| finding.level == Level::Error) {
            self.count("override");
        }
        self.count("products");
        self.note(own, format_args!("issues {}: {}", stored.id, stored.summary()));
        let others = (0..self.servers.len()).filter(|other| *other != own);
        let contents = &mut self.servers[own].contents;
        let (position, segments) = self.public.add(&stored, &contents.products);
        contents.products.insert(position);
        contents.outbox.extend(others.map(|other| (other, stored.id.clone())));
        for segment in segments {
            self.count(&segment.action);
            let is_used = self.public.segments.iter().any(|sent| sent.number == segment.number);
            if segment.action == "NEW" && is_used {
                self.count("number-used-twice");
            }
            self.public.check(segment, stored.product.issued, !self.troubles.hasty_settling);
        }
        true
    }
}
