//! Settling clashes as `docs/backup.md` says, and what must hold afterwards.

use std::collections::BTreeSet;

use freshet_codes::{Action, Lid};
use freshet_engine::{ErrorKind, events::settle_clash};
use freshet_events::{Event, Mode};
use freshet_records::{Clash, StoredEvent};
use freshet_store::ProductFilter;

use super::{
    public::{Products, Segment},
    region::Region,
};
use crate::office::{all, xyz};

/// More turns than any loop here needs, unless the offices never come to rest.
const MOST_TURNS: usize = 100;

/// An event's point, number and last product.
fn describe(stored: &StoredEvent) -> String {
    format!("{} {} {}", stored.event.lid, stored.event.id, stored.product)
}

impl Region {
    /// Mends the lines and the clocks, settles every clash, hands back, and checks the result.
    pub(super) async fn settle(&mut self) {
        self.cut.clear();
        self.servers.iter().for_each(|server| server.clock_error.set(0));
        self.note(0, "begins to settle");
        self.exchange().await;
        self.settle_clashes().await;
        for own in (0..self.servers.len()).rev() {
            self.hand_back(own).await;
        }
        for stored in self.servers[0].events(false).await {
            self.must_issue(0, stored.event.lid, None).await;
        }
        self.exchange().await;
        self.settle_clashes().await;
        // A wrong clock can make one word seem the later of two, and the earlier of another two.
        if self.troubles.hasty_settling || self.troubles.wrong_clocks {
            self.follow_up_differences().await;
        }
        self.check_products().await;
        self.check_agreement().await;
        self.check_against_public().await;
    }

    /// Has every server fetch from every other until none has news.
    async fn exchange(&mut self) {
        let count = self.servers.len();
        for _ in 0..MOST_TURNS {
            let mut had_news = false;
            for (own, from) in (0..count * count).map(|pair| (pair / count, pair % count)) {
                had_news |= own != from && self.fetch(own, from).await;
            }
            if !had_news {
                return;
            }
        }
        panic!("the exchange never ends");
    }

    async fn settle_clashes(&mut self) {
        for _ in 0..MOST_TURNS {
            if let Some((own, lid)) = self.warning_to_drop().await {
                self.must_issue(own, lid, Some(Action::Can)).await;
                self.count("cancelled-to-settle");
                self.exchange().await;
            } else if !self.close_clashes().await {
                return;
            }
        }
        panic!("the clashes never end");
    }

    /// Each server's live events, with the server.
    async fn live_events(&self) -> Vec<(usize, StoredEvent)> {
        let mut live = Vec::new();
        for (own, server) in self.servers.iter().enumerate() {
            live.extend(server.events(false).await.into_iter().map(|stored| (own, stored)));
        }
        live
    }

    /// One of two live warnings that share only a point or only a number, and a server that has it.
    async fn warning_to_drop(&mut self) -> Option<(usize, Lid)> {
        let mut live = self.live_events().await;
        self.rng.shuffle(&mut live);
        let clash = |a: &Event, b: &Event| (a.id == b.id) != (a.lid == b.lid);
        let has_rival = |event| live.iter().any(|(_, other)| clash(event, &other.event));
        live.iter().find(|(_, it)| has_rival(&it.event)).map(|(own, it)| (*own, it.event.lid))
    }

    /// Works through each server's list, and gives false if all were empty. Of two words on one
    /// event it keeps the later, and it accepts a live warning where it has none.
    async fn close_clashes(&mut self) -> bool {
        let mut found_any = false;
        for own in 0..self.servers.len() {
            let server = &self.servers[own];
            let mut clashes = server.clashes().await;
            self.rng.shuffle(&mut clashes);
            for clash in clashes {
                let (server, theirs) = (&self.servers[own], &clash.event);
                let (now, held) = (server.store.now(), server.events(true).await);
                let is_in_the_way = |it: &StoredEvent| {
                    it.is_live(now) && (it.event.id == theirs.id) != (it.event.lid == theirs.lid)
                };
                let accept = match clash.reason.split_once("this word is the ") {
                    Some((_, which)) => which == "later",
                    None => {
                        theirs.is_live(now) && !held.iter().any(is_in_the_way) && self.rng.bool()
                    }
                };
                // A word on an event whose number has passed on is refused, with the advice to dismiss it.
                let is_closed = self.close(own, &clash, accept).await;
                assert!(is_closed || self.close(own, &clash, false).await);
                found_any = true;
            }
        }
        found_any
    }

    pub(super) async fn settle_one_at_random(&mut self, own: usize) -> bool {
        let Some(clash) = self.rng.choice(self.servers[own].clashes().await) else { return false };
        let accept = self.rng.bool();
        self.close(own, &clash, accept).await;
        true
    }

    /// Gives false if the clash may not be accepted.
    async fn close(&mut self, own: usize, clash: &Clash, accept: bool) -> bool {
        let store = &self.servers[own].store;
        if let Err(error) = settle_clash(store, xyz(), &clash.id, accept, "split", "lead").await {
            assert!(accept && error.kind == ErrorKind::NotReady, "{error}");
            return false;
        }
        let outcome = if accept { "accepted" } else { "dismissed" };
        self.count(outcome);
        let Clash { product, event, reason, .. } = clash;
        self.note(own, format_args!("{outcome} {product} at {}: {reason}", event.lid));
        true
    }

    /// The manual's last resort: an office that alone has a warning live follows it up.
    async fn follow_up_differences(&mut self) {
        for _ in 0..MOST_TURNS {
            let live = self.live_events().await;
            let holders = |own| live.iter().filter(|(_, it)| describe(it) == describe(own)).count();
            let odd = live.iter().find(|(_, stored)| holders(stored) < self.servers.len());
            let Some((own, stored)) = odd else { return };
            self.must_issue(*own, stored.event.lid, None).await;
            self.count("followed-up-a-difference");
            self.exchange().await;
            self.settle_clashes().await;
        }
        panic!("the differences never end");
    }

    async fn must_issue(&mut self, own: usize, lid: Lid, action: Option<Action>) {
        if own > 0 {
            self.take_over(own).await;
        }
        assert!(self.issue(own, Mode::Operational, &[lid], action).await, "{lid} is stuck");
    }

    /// The products that any server still had, whatever the restores took.
    fn surviving_products(&self) -> Products {
        self.servers.iter().flat_map(|server| server.contents.products.clone()).collect()
    }

    /// Every store has every surviving product, word for word.
    async fn check_products(&self) {
        let surviving = self.surviving_products();
        assert!(self.troubles.restores || surviving.len() == self.public.products.len());
        let sent = surviving.iter().map(|position| &self.public.products[*position]);
        let sent = BTreeSet::from_iter(sent.map(|sent| (&sent.id, &sent.text)));
        for server in &self.servers {
            let filter = ProductFilter { mode: Some(Mode::Operational), work: false };
            let page = freshet_store::Page { size: u32::MAX, ..all() };
            let stored = server.store.products(xyz(), filter, page).await.unwrap();
            let stored = BTreeSet::from_iter(stored.iter().map(|own| (&own.id, &own.product.text)));
            let odd = Vec::from_iter(sent.symmetric_difference(&stored).map(|(id, _)| id));
            assert!(odd.is_empty(), "{} has lost or altered {odd:?}", server.id);
        }
    }

    /// Every store has the same live events, the same numbers, and the same covers and counters.
    async fn check_agreement(&self) {
        let mut views = Vec::new();
        for server in &self.servers {
            let live = BTreeSet::from_iter(server.events(false).await.iter().map(describe));
            let numbers =
                BTreeSet::from_iter(server.events(true).await.iter().map(|it| it.event.id));
            let state = server.store.peer_state(xyz()).await.unwrap();
            let covers = state.covers.iter().filter(|cover| cover.active);
            views.push((live, numbers, Vec::from_iter(covers.map(|it| it.by)), state.counters));
        }
        for (view, server) in views.iter().zip(&self.servers) {
            assert_eq!(view, &views[0], "{} does not agree with the office", server.id);
        }
    }

    /// No store keeps a warning that has been ended, or lacks one at a point that is plainly warned.
    async fn check_against_public(&self) {
        let (products, office) = (self.surviving_products(), &self.servers[0]);
        let (now, live) = (office.store.now(), office.events(false).await);
        let events = self.public.segments.iter().map(|sent| (&sent.lid, sent.number));
        for (lid, number) in BTreeSet::from_iter(events) {
            let is_own = |sent: &Segment| (&sent.lid, sent.number) == (lid, number);
            let last = self.public.last_words(&products, is_own);
            let here = live.iter().find(|stored| stored.event.lid.as_str() == lid);
            if here.is_some_and(|it| (it.event.id.year, it.event.id.etn.get()) == number) {
                assert!(last.iter().any(|own| own.is_live(now)), "{last:?} is held as live");
            }
            let is_in_force = !last.is_empty() && last.iter().all(|own| own.is_live(now));
            let at_point = self.public.last_words(&products, |sent| sent.lid == *lid);
            let is_plain =
                at_point.iter().all(|sent| is_own(sent)) && !self.public.is_shared(number);
            assert!(here.is_some() || !(is_in_force && is_plain), "{last:?} is not held as live");
        }
    }
}
