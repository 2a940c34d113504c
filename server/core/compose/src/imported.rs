//! Products issued elsewhere, read in as history.

use freshet_codes::{Class, Finding, Level, Phenomenon, Significance, product};
use freshet_events::{ImportedSegment, Mode};

use crate::{PointRecord, Product, Segment, SegmentVtec};

impl Product {
    /// Parses a product issued elsewhere. Its faults are returned as warnings, unless its heading
    /// or time of issue cannot be read: then they are errors, and there is no product.
    pub fn parse_imported(text: &str) -> (Option<Self>, Vec<Finding>) {
        let read = product::read(text);
        let (Some(heading), Some(issued)) = (read.heading, read.issued) else {
            let faults = read.findings.into_iter().map(|fault| fault.as_level(Level::Error));
            return (None, faults.collect());
        };
        let mut segments = Vec::new();
        for segment in &read.segments {
            for &(p_vtec, h_vtec) in &segment.vtec {
                // Areal products have an H-VTEC line too, but no point.
                let Some(h_vtec) = h_vtec.filter(|line| line.lid.as_str() != "00000") else {
                    continue;
                };
                segments.push(Segment {
                    key: h_vtec.lid.to_string(),
                    name: h_vtec.lid.to_string(),
                    areas: segment.areas.clone(),
                    zone: None,
                    polygon: segment.polygon.clone(),
                    issued,
                    expires: segment.expires.unwrap_or(issued),
                    vtec: Some(SegmentVtec {
                        p_vtec,
                        h_vtec,
                        event: None,
                        crest_value: None,
                        corrected: None,
                    }),
                    repeated: false,
                    tower: None,
                    record: PointRecord::default(),
                });
            }
        }
        let class = read
            .segments
            .iter()
            .flat_map(|segment| &segment.vtec)
            .map(|(line, _)| line.class)
            .next();
        let product = Self {
            heading,
            bbb: read.bbb,
            mode: Mode::from_class(class.unwrap_or(Class::Operational)),
            issued,
            text: freshet_codes::text::ascii(&product::unframe(text)),
            segments,
            source: None,
            own_awips_id: heading.irregular_awips_id(),
        };
        (
            Some(product),
            read.findings.into_iter().map(|fault| fault.as_level(Level::Warning)).collect(),
        )
    }

    /// The event update in one of this product's segments; `None` unless the segment has a numbered
    /// flood warning, watch or advisory of the product's own stream.
    pub fn imported_segment(&self, segment: &Segment) -> Option<ImportedSegment> {
        let SegmentVtec { p_vtec, h_vtec, .. } = *segment.vtec.as_ref()?;
        let tracked = p_vtec.phenomenon == Phenomenon::Flood
            && Significance::TRACKED.contains(&p_vtec.significance)
            && Mode::from_class(p_vtec.class) == self.mode;
        Some(ImportedSegment {
            p_vtec,
            h_vtec,
            etn: p_vtec.etn.filter(|_| tracked)?,
            areas: segment.areas.clone(),
            polygon: segment.polygon.clone(),
            category: self.heading.category,
            issued: self.issued,
            expires: segment.expires,
            in_correction: self.bbb.as_ref().is_some_and(|bbb| bbb.starts_with("CC")),
        })
    }
}
