//! Products and events as the API and the adapters see them.

use freshet_codes::{AreaKind, HVtec, PVtec, Polygon, Time, Ugc, day_time, text::ascii};
use freshet_compose::{Prose, Segment, SegmentVtec};
use freshet_events::{Event, EventId, HandSet, HandSetPart, Mode};
use freshet_proto::{time::stamp, v1};
use freshet_records::{EventStep, Origin, StoredEvent, StoredProduct};
use freshet_river::Office;

use crate::to_enum;

pub(crate) fn vtec(
    p: &PVtec,
    h: &HVtec,
    id: Option<EventId>,
    crest_value: Option<f64>,
) -> v1::Vtec {
    v1::Vtec {
        lid: h.lid.to_string(),
        product_class: to_enum::<v1::ProductClass>(p.class),
        action: to_enum::<v1::Action>(p.action),
        significance: to_enum::<v1::Significance>(p.significance),
        year: id.map_or(0, |id| id.year),
        etn: p.etn.map_or(0, |etn| etn.get().into()),
        begin: p.begin.map(stamp),
        end: p.end.map(stamp),
        severity: to_enum::<v1::Severity>(h.severity),
        cause: to_enum::<v1::Cause>(h.cause),
        rise: h.rise.map(stamp),
        crest: h.crest.map(stamp),
        fall: h.fall.map(stamp),
        record: to_enum::<v1::Record>(h.record),
        crest_value,
        p_vtec: p.to_string(),
        h_vtec: h.to_string(),
    }
}

fn segment_vtec(segment: &SegmentVtec) -> v1::Vtec {
    vtec(&segment.p_vtec, &segment.h_vtec, segment.event.map(|(id, _)| id), segment.crest_value)
}

pub(crate) fn event_vtec(event: &Event) -> v1::Vtec {
    vtec(&event.vtec, &event.h_vtec(), Some(event.id), event.flood.crest.value)
}

/// Counties or zones with their names, each once.
pub(crate) fn areas(office: &Office, areas: &[Ugc]) -> Vec<v1::Area> {
    let mut named: Vec<v1::Area> = Vec::new();
    for ugc in areas {
        if named.iter().all(|area| area.ugc != ugc.as_str()) {
            let name = office.areas.get(ugc).map(|name| ascii(name)).unwrap_or_default();
            named.push(v1::Area { ugc: ugc.to_string(), name });
        }
    }
    named
}

/// The counties of a segment that is coded by zone: those that its point had at issue, or else has
/// now, or else those that the office names as it does the zones.
fn counties_of_zones(office: &Office, segment: &Segment) -> Vec<Ugc> {
    let zones = || segment.areas.iter().filter(|area| area.kind() == AreaKind::Zone);
    let Some(vtec) = segment.vtec.as_ref().filter(|_| zones().next().is_some()) else {
        return Vec::new();
    };
    let present = office.point(vtec.h_vtec.lid).map(|point| &point.counties);
    let mut known = [&segment.record.counties].into_iter().chain(present);
    known.find(|counties| !counties.is_empty()).cloned().unwrap_or_else(|| {
        let namesakes = office.areas.iter().filter(|(county, name)| {
            county.kind() == AreaKind::County
                && zones()
                    .any(|it| it.state() == county.state() && office.areas.get(it) == Some(name))
        });
        namesakes.map(|(county, _)| *county).collect()
    })
}

fn positions(polygon: Option<&Polygon>) -> Vec<v1::Position> {
    let corners = polygon.into_iter().flat_map(Polygon::degrees);
    corners.map(|(latitude, longitude)| v1::Position { latitude, longitude }).collect()
}

/// One segment in an event's history.
pub fn event_step(EventStep { product: stored, segment }: &EventStep) -> v1::EventStep {
    let segment = stored.product.segments.get(*segment);
    v1::EventStep {
        issued: Some(stamp(stored.product.issued)),
        vtec: segment.and_then(|segment| segment.vtec.as_ref()).map(segment_vtec),
        product_id: stored.id.clone(),
        author: stored.author.clone(),
    }
}

/// An event as it stands at `now`.
pub fn event(office: &Office, mode: Mode, stored: &StoredEvent, now: Time) -> v1::Event {
    let StoredEvent { event, product, .. } = stored;
    v1::Event {
        office: office.id.to_string(),
        mode: to_enum::<v1::Mode>(mode),
        vtec: Some(event_vtec(event)),
        live: stored.is_live(now),
        overdue: stored.is_overdue(now),
        areas: areas(office, &event.areas),
        polygon: positions(event.polygon.as_ref()),
        opened: Some(stamp(event.opened)),
        product_id: product.into(),
        issued: Some(stamp(event.issued)),
        expires: Some(stamp(event.expires)),
        set_by_hand: set_by_hand(&event.hand_set),
    }
}

/// The parts that forecasters have set by hand, as values of `HandSet`.
pub(crate) fn set_by_hand(hand_set: &HandSet) -> Vec<i32> {
    let part = |part| match part {
        HandSetPart::Opening => v1::HandSet::Opening,
        HandSetPart::Crest => v1::HandSet::Crest,
        HandSetPart::End => v1::HandSet::End,
        HandSetPart::Impacts => v1::HandSet::Impacts,
    };
    hand_set.parts().into_iter().map(part).map(i32::from).collect()
}

/// A product, as both the API and the adapters get it.
pub fn product(office: &Office, stored: &StoredProduct) -> v1::Product {
    let product = &stored.product;
    // A product that was recovered from its text goes to the targets, so it needs its wording.
    let (overview, prose) = match stored.origin {
        Origin::Issued => product.all_prose(),
        _ => (product.overview(), product.segments.iter().map(|it| product.prose(it)).collect()),
    };
    let text_segment = |(segment, prose): (&Segment, Prose)| {
        let corrected = segment.vtec.as_ref().and_then(|vtec| vtec.corrected);
        v1::Segment {
            name: segment.name.clone(),
            areas: areas(office, &segment.areas),
            counties: areas(office, &counties_of_zones(office, segment)),
            expires: Some(stamp(segment.expires)),
            vtec: segment.vtec.as_ref().map(segment_vtec),
            polygon: positions(segment.polygon.as_ref()),
            headline: prose.headline(),
            wording: prose.body,
            instruction: prose.instruction,
            repeated: segment.repeated,
            corrected_action: corrected.map_or(0, to_enum::<v1::Action>),
            earlier: Vec::new(),
            time_zone: segment.zone.unwrap_or(office.time_zone).name().into(),
        }
    };
    let message = |segment: &Segment| {
        let tower = segment.tower.as_ref()?;
        Some(v1::RadioMessage {
            call_sign: tower.call_sign.clone(),
            office: tower.office.to_string(),
            identifier: tower.identifier.clone(),
            header: tower.header(&segment.areas, segment.issued, segment.expires),
            body: product.radio_script(segment),
            areas: areas(office, &segment.areas),
            expires: Some(stamp(segment.expires)),
        })
    };
    let radio = product.is_radio();
    let rain_alert = stored.origin == Origin::Alert;
    v1::Product {
        id: stored.id.clone(),
        office: office.id.to_string(),
        office_name: ascii(&office.name),
        time_zone: office.time_zone.name().into(),
        mode: to_enum::<v1::Mode>(product.mode),
        origin: to_enum::<v1::Origin>(
            if rain_alert { Origin::Issued } else { stored.origin }.name(),
        ),
        issued: Some(stamp(product.issued)),
        author: stored.author.clone(),
        heading: Some(v1::Heading {
            ttaaii: if radio { String::new() } else { product.heading.ttaaii.to_string() },
            station: product.heading.station.to_string(),
            day_time: day_time(product.issued),
            bbb: product.bbb.clone().unwrap_or_default(),
            category: product.heading.category.to_string(),
            awips_id: product.awips_id(),
        }),
        text: product.text.clone(),
        overview: overview.body,
        instruction: overview.instruction,
        segments: product.segments.iter().zip(prose).filter(|_| !radio).map(text_segment).collect(),
        radio: radio
            .then(|| v1::Radio { messages: product.segments.iter().filter_map(message).collect() }),
        resends: 0,
        rain_alert,
        corrects: stored.corrects.clone().unwrap_or_default(),
    }
}
