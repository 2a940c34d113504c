//! The rainfall watch as the API sees it.

use freshet_codes::Finding;
use freshet_guidance::{
    AlertKind, AreaStatus, Check, RainMap, Rule,
    grids::{GridHints, Place},
    mdr::MdrBox,
};
use freshet_proto::{time::stamp, v1};
use freshet_records::StoredAlert;

use crate::{Error, Result, findings, parse_optional};

/// Reads what a request says of a rainfall file that the file itself may leave out.
pub fn read_hints(hints: v1::RainHints) -> Result<GridHints> {
    let time = |field: &str, given: Option<_>| {
        let read = |own| {
            freshet_proto::time::read(Some(own))
                .ok_or_else(|| Error::invalid(field, "it is not a time"))
        };
        given.map(read).transpose()
    };
    Ok(GridHints {
        kind: parse_optional("kind", &hints.kind)?,
        end: time("end", hints.end)?,
        minutes: Some(hints.period_minutes).filter(|minutes| *minutes > 0),
        issued: time("issued", hints.issued)?,
        units: parse_optional("units", &hints.units)?,
        projection: parse_optional("projection", &hints.projection)?,
    })
}

fn check(check: &Check) -> v1::RainCheck {
    let rule = match check.rule {
        Rule::Guidance { .. } => v1::RainRule::Guidance,
        Rule::Mdr => v1::RainRule::Mdr,
        Rule::Accumulation { .. } => v1::RainRule::Accumulation,
    };
    v1::RainCheck {
        rule: rule.into(),
        name: check.rule.to_string(),
        end: Some(stamp(check.end)),
        amount: check.amount,
        threshold: check.threshold,
        ratio: check.ratio,
        level: check.level.into(),
        summary: check.summary(),
        notes: findings(&check.notes),
        guidance_source: check.guidance_source.clone().unwrap_or_default(),
    }
}

/// An area's status, without the notes that are `common` to all.
pub fn area(status: &AreaStatus, common: &[Finding]) -> v1::RainArea {
    let own: Vec<Finding> =
        status.notes.iter().filter(|note| !common.contains(note)).cloned().collect();
    v1::RainArea {
        id: status.area.clone(),
        name: status.name.clone(),
        ratio: status.ratio,
        level: status.level.into(),
        checks: status.checks.iter().map(check).collect(),
        notes: findings(&own),
    }
}

/// A rainfall alert.
pub fn alert(StoredAlert { office, product, alert, .. }: &StoredAlert) -> v1::RainAlert {
    let kind = match alert.kind {
        AlertKind::First => "first",
        AlertKind::Escalation => "escalation",
        AlertKind::Repeat => "repeat",
    };
    v1::RainAlert {
        key: alert.key.clone(),
        office: office.to_string(),
        area: alert.area.clone(),
        area_name: alert.area_name.clone(),
        raised: Some(stamp(alert.raised)),
        kind: kind.into(),
        check: Some(check(&alert.check)),
        text: alert.text.clone(),
        product_id: product.clone(),
    }
}

/// A map of rainfall, in which -1 stands for no data.
pub fn map(map: RainMap) -> v1::RainMap {
    let position = |[longitude, latitude]: Place| v1::Position { latitude, longitude };
    let ring = |ring: Vec<Place>| v1::Ring { corners: ring.into_iter().map(position).collect() };
    let outlines = map.outlines.into_iter().map(|outline| v1::RainOutline {
        area: outline.area,
        rings: outline.rings.into_iter().map(ring).collect(),
    });
    let level = |level: Option<u8>| level.map_or(-1, i32::from);
    let mdr_box = |it: &MdrBox| v1::MdrBox {
        outline: Some(ring(it.corners().into())),
        levels: it.levels.map(level).into(),
        sum: level(it.sum),
        whole: it.is_complete,
    };
    v1::RainMap {
        mdr: map.mdr.map(|mdr| v1::MdrMap {
            hours: mdr.hours.map(stamp).into(),
            boxes: mdr.boxes.iter().map(mdr_box).collect(),
        }),
        south_west: Some(position(map.bounds.low)),
        north_east: Some(position(map.bounds.high)),
        columns: map.columns as u32,
        rows: map.rows as u32,
        end: map.end.map(stamp),
        minutes: map.minutes,
        missing_minutes: map.missing_minutes,
        mm: map.mm.into_iter().map(|mm| mm.unwrap_or(-1.0)).collect(),
        whole: map.complete,
        outlines: outlines.collect(),
    }
}
