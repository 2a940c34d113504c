//! Reporting and settling clashes.

use freshet_codes::{Finding, Lid};
use freshet_events::rules;
use freshet_records::Clash;

use crate::{Error, EventUpdate, HeldUpdates, NewState, placement::Order};

/// The warning that a segment was stored as a clash.
pub fn clash_finding(Clash { id, event, reason, .. }: &Clash) -> Finding {
    let message = format!(
        "{} for {} was set aside as clash {id}, because {reason}; settle it with `freshet clashes`",
        event.vtec.action, event.id
    );
    rules::CLASH.finding(message).for_point(event.lid)
}

impl HeldUpdates {
    /// The state to store when a person accepts a clash; `None` if a later product stands already.
    pub fn accept(&self, update: &EventUpdate) -> Result<Option<NewState>, Error> {
        let is_from_peer = update.history.is_some();
        if is_from_peer && self.has_replaced(update) {
            return Ok(None);
        }
        if let Some(holder) = self.number_holder(update).filter(|_| self.is_number_in_use(update)) {
            return Err(Error::NotAllowed(format!(
                "{} belongs to {}, so this record cannot be accepted; dismiss it, and open a new event for {}",
                holder.event.id, holder.event.lid, update.event.lid
            )));
        }
        // Neither the end of one event, nor a choice between two words on it, is a reason to forget
        // another that is live at its point.
        let is_choice_of_words = matches!(self.order_in_event(update), Order::Concurrent(_));
        let has_live_rival = self.rival(update).is_some_and(|rival| self.is_live(rival));
        let yields =
            is_from_peer && has_live_rival && (is_choice_of_words || !self.is_live(update));
        let latest = !yields;
        Ok(self.may_use_number(update, latest).then(|| self.new_state(update, latest)))
    }

    /// The state to store for the event at `lid`, whose clashes are all settled, as far as it contradicts
    /// nothing any more. It went out, so every store must come to hold it as its issuer's does.
    pub fn reconsider(&self, lid: Lid) -> Option<NewState> {
        let is_stored = |update| self.own(update).is_some_and(|own| own.product == update.product);
        let stands = |update| match is_stored(update) {
            true => !self.has_replaced(update),
            false => matches!(self.order_in_event(update), Order::Later),
        };
        let stored = self.same_number.iter().map(|(own, _)| own).filter(|own| own.event.lid == lid);
        let issued = stored.chain(&self.set_aside).filter(|update| update.history.is_some());
        let update = issued.filter(|update| stands(update)).max_by_key(|own| own.sort_key())?;

        let has_live_rival = self.rival(update).is_some_and(|rival| self.is_live(rival));
        let latest = match self.order_at_point(update) {
            Order::Later => true,
            Order::Earlier => false,
            Order::Concurrent(_) => self.is_live(update) && !has_live_rival,
        };
        let is_latest_already = matches!(self.same_number, Some((_, true)));
        let yields_to_import = self.rival(update).is_some_and(|rival| rival.history.is_none());
        let is_change = !is_stored(update)
            || latest
                && !is_latest_already
                && self.is_live(update)
                && !has_live_rival
                && !yields_to_import;
        (is_change && self.may_use_number(update, latest)).then(|| self.new_state(update, latest))
    }
}

/// How the audit trail describes the settling of a clash.
pub fn settlement_detail(clash: &Clash, accepted: bool, reason: &str) -> String {
    let outcome = if accepted { "accepted" } else { "dismissed" };
    format!("{outcome} {} at {}: {reason}", clash.event.id, clash.event.lid)
}
