//! The issued products that a radio message repeats, and the tones that have gone out for them.

use std::{collections::BTreeMap, sync::Arc};

use chrono::TimeDelta;
use freshet_codes::{AreaKind, Category, Finding, Lid, Significance, Time, Ugc};
use freshet_events::{Event, Ledger, format_utc, rules::STALE};

use crate::{Product, Segment, radio::RadioSubject, rules};

/// How long before its event opens a message that went out ahead of the text can be about that event.
const AHEAD_OF_TEXT: TimeDelta = TimeDelta::hours(1);

/// What a radio message about events is made from and checked against. Any other product needs none.
#[derive(Debug, Clone, Default)]
pub struct RadioSources {
    /// The id and the latest version of each current event's last product.
    texts: BTreeMap<(Lid, Significance), (String, Arc<Product>)>,
    /// The radio products issued since [`messages_from`](Self::messages_from).
    pub messages: Vec<Product>,
}

/// A point's event as one kind of radio product would tell of it.
#[derive(Clone, Copy)]
pub(crate) struct Topic<'a> {
    pub(crate) category: Category,
    pub(crate) lid: Lid,
    pub(crate) significance: Significance,
    /// `None` if the point has no current event.
    pub(crate) event: Option<&'a Event>,
    pub(crate) now: Time,
}

impl RadioSources {
    /// The time of the earliest radio product that can have told of one of these current events.
    pub fn messages_from<'a>(events: impl Iterator<Item = &'a Event>, now: Time) -> Time {
        events.map(|event| event.opened).fold(now, Time::min) - AHEAD_OF_TEXT
    }

    /// Adds an event's last product or, if it is among the `later` products, its last correction.
    pub fn add_text(
        &mut self,
        event: &Event,
        last: (String, Arc<Product>),
        later: impl IntoIterator<Item = (String, Arc<Product>)>,
    ) {
        let corrects_it = |(_, product): &(String, Arc<Product>)| {
            product.bbb > last.1.bbb
                && product.heading == last.1.heading
                && product.segment_about(event).is_some()
        };
        let corrected = later.into_iter().filter(corrects_it).max_by_key(|(_, it)| it.bbb.clone());
        self.texts.insert((event.lid, event.id.significance), corrected.unwrap_or(last));
    }

    /// The id and the latest version of an event's last product.
    pub(crate) fn text(&self, event: &Event) -> Option<(&str, &Product)> {
        let (id, product) = self.texts.get(&(event.lid, event.id.significance))?;
        Some((id, product))
    }

    /// When a tower last sounded tones for the same news; `None` if it has not.
    pub(crate) fn last_tones(&self, call_sign: &str, topic: Topic<'_>) -> Option<Time> {
        let sounded = |message: &&Segment| {
            message.tower.as_ref().is_some_and(|tower| {
                tower.call_sign == call_sign
                    && tower.has_tones()
                    && match &tower.subjects {
                        Some(subjects) => subjects.iter().any(|it| topic.is(it, message.issued)),
                        None => topic.may_be_in(message),
                    }
            })
        };
        let alike = self.messages.iter().filter(|it| it.heading.category == topic.category);
        alike.flat_map(|it| &it.segments).filter(sounded).map(|message| message.issued).max()
    }

    /// Whether tones have gone out for an event, and all of them for a lower category than it has now.
    pub(crate) fn has_risen_since_tones(&self, event: &Event) -> bool {
        let towers = self.messages.iter().flat_map(|it| &it.segments).flat_map(|it| &it.tower);
        let subjects =
            towers.filter(|it| it.has_tones()).flat_map(|it| it.subjects.iter().flatten());
        let mut own = subjects.filter(|subject| subject.event == Some(event.id)).peekable();
        own.peek().is_some() && own.all(|subject| subject.is_outgrown_by(event))
    }

    /// Adds the findings on a product that is about to go on the air: a conflict where the text that
    /// it repeats has been replaced, and a warning where its tones are for nothing new.
    pub fn check(&self, product: &Product, ledger: &Ledger, findings: &mut Vec<Finding>) {
        let (category, now) = (product.heading.category, product.issued);
        let towers = product.segments.iter().filter_map(|message| message.tower.as_ref());
        for tower in towers {
            for subject in tower.subjects.iter().flatten() {
                let RadioSubject { lid, significance, .. } = *subject;
                let event = ledger.latest(lid, significance).filter(|event| event.is_current(now));
                let topic = Topic { category, lid, significance, event, now };
                let tones = tower.has_tones().then(|| self.tones_finding(&tower.call_sign, topic));
                for finding in
                    self.replaced_finding(subject, event).into_iter().chain(tones.flatten())
                {
                    if !findings.iter().any(|it| it.code == finding.code && it.lid == Some(lid)) {
                        findings.push(finding.for_point(lid));
                    }
                }
            }
        }
    }

    fn replaced_finding(&self, subject: &RadioSubject, event: Option<&Event>) -> Option<Finding> {
        let (id, product) = self.text(event?)?;
        let kind = if product.bbb.is_some() { "correction" } else { "product" };
        (subject.product.as_deref() != Some(id)).then(|| {
            STALE.finding(format!(
                "the {kind} {id} has been issued since this was drafted; refresh the draft, so that the radio says the same"
            ))
        })
    }

    fn tones_finding(&self, call_sign: &str, topic: Topic<'_>) -> Option<Finding> {
        let is_ending = topic.event.is_some_and(|event| event.vtec.action.ends_event());
        let why = match self.last_tones(call_sign, topic) {
            _ if is_ending && topic.category != Category::FLS => "this event is ending".into(),
            last => format!("tones for this went out at {}", format_utc(last?)),
        };
        Some(rules::NEEDLESS_TONES.finding(format!(
            "{why}; leave the point out, or draft it with settings that have no tones, such as radio_fls"
        )))
    }
}

impl Topic<'_> {
    /// Whether a message of this category, issued at `issued`, gave the same news about `subject`.
    fn is(&self, subject: &RadioSubject, issued: Time) -> bool {
        let is_same_event = match subject.event {
            Some(id) => self.event.is_some_and(|event| event.id == id),
            None => issued >= self.event.map_or(self.now, |event| event.opened) - AHEAD_OF_TEXT,
        };
        // A warning's later FLW is news, as it raises the category. A watch's follow-up is not,
        // though it is an FFA as the first product was.
        let has_news = self.event.is_some_and(|event| {
            let is_followed = event.revision > subject.revision && event.category == self.category;
            is_followed && self.category != Category::FFA || subject.is_outgrown_by(event)
        });
        (subject.lid, subject.significance) == (self.lid, self.significance)
            && is_same_event
            && !has_news
    }

    /// Whether a message of an earlier release, which names no subjects, would have told of this.
    fn may_be_in(&self, message: &Segment) -> bool {
        let is_heard = |area: &Ugc| area.kind() == AreaKind::Zone || message.areas.contains(area);
        self.event.is_some_and(|it| message.issued >= it.issued && it.areas.iter().any(is_heard))
    }
}
