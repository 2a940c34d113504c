//! Offers the paragraphs that forecasters added to an event's last product for its next one.

use freshet_codes::{Finding, Lid};
use freshet_events::AddedParagraph;

use crate::{
    Draft,
    document::{Owner, Slot},
    merge::{inserted_paragraphs, one_line_paragraphs},
    rules,
};

impl Draft {
    /// The paragraphs that were added to the last product of a point's event, and are not in this draft.
    pub fn offered_paragraphs(&self, lid: Lid) -> Vec<&AddedParagraph> {
        let proposal = self.events().map(|(proposal, _)| proposal).find(|it| it.lid == lid);
        let event = proposal.and_then(|proposal| proposal.continued_event());
        let is_absent = |added: &&AddedParagraph| {
            let words = one_line_paragraphs(&added.lines);
            let mut slots = self.slots_of(lid).map(|slot| one_line_paragraphs(slot.wording()));
            !slots.any(|present| words.iter().all(|paragraph| present.contains(paragraph)))
        };
        event.iter().flat_map(|event| &event.added_paragraphs).filter(is_absent).collect()
    }

    /// Adds a point's offered paragraphs, each at the end of the segment's body or of the overview.
    pub fn keep_paragraphs(&mut self, lid: Lid) {
        let offered = Vec::from_iter(self.offered_paragraphs(lid).into_iter().cloned());
        let slots = &self.document.slots;
        let own = (0..slots.len()).filter(|&index| slots[index].owner == segment(lid));
        let body = own.max_by_key(|&index| slots[index].drafted.len());
        let overview = slots.iter().rposition(|slot| slot.owner == Owner::Opening);

        let mut wording = Vec::from_iter(slots.iter().map(|slot| slot.wording().to_vec()));
        for AddedParagraph { in_overview, lines } in offered {
            if let Some(index) = if in_overview { overview } else { body } {
                let is_sub_bullet =
                    lines.first().is_some_and(|it| it.trim_start().starts_with("- "));
                wording[index].extend((!is_sub_bullet).then(String::new).into_iter().chain(lines));
            }
        }
        self.document.set_wording(wording);
    }

    /// The paragraphs that forecasters have added to a point's segment and to the overview.
    pub(crate) fn added_paragraphs(&self, lid: Lid) -> Vec<AddedParagraph> {
        let added = |slot: &Slot| {
            let in_overview = slot.owner != segment(lid);
            let paragraphs = inserted_paragraphs(&slot.drafted, slot.wording()).into_iter();
            paragraphs.map(move |lines| AddedParagraph { in_overview, lines })
        };
        self.slots_of(lid).filter(|slot| slot.edited.is_some()).flat_map(added).collect()
    }

    /// A warning for each point that has paragraphs on offer, so that none is dropped unnoticed.
    pub(crate) fn offered_paragraph_findings(&self) -> Vec<Finding> {
        let finding = |lid: Lid| {
            let offered = self.offered_paragraphs(lid).into_iter();
            let words = Vec::from_iter(offered.flat_map(|it| one_line_paragraphs(&it.lines)));
            let message = format!(
                "the last product had added wording that this one lacks: {:?}; keep it if it is still true",
                words.join(" ")
            );
            (!words.is_empty()).then(|| rules::PARAGRAPHS_OFFERED.finding(message).for_point(lid))
        };
        self.events().filter_map(|(proposal, _)| finding(proposal.lid)).collect()
    }

    /// The slots of a point's segment and of the overview.
    pub(crate) fn slots_of(&self, lid: Lid) -> impl Iterator<Item = &Slot> {
        let owners = [segment(lid), Owner::Opening, Owner::Closing];
        self.document.slots.iter().filter(move |slot| owners.contains(&slot.owner))
    }
}

fn segment(lid: Lid) -> Owner {
    Owner::Segment(lid.to_string())
}
