//! Reads rainfall and flash flood guidance from GRIB2.
//!
//! `messages` finds a file's fields. For each, `product` says what it holds, `geometry` where its
//! cells lie, and `packing` what their values are. Offsets count from 0, so each is one less than
//! the octet's number in the WMO's templates.

mod bits;
mod complex;
mod geometry;
mod image;
mod messages;
mod packing;
mod product;
mod section;

use std::borrow::Cow;

use freshet_codes::{Finding, Level};

pub(crate) use self::messages::message_start;
use self::{geometry::Geometry, messages::Sections, product::Product};
use crate::{Field, Grid, GridHints, rules};

/// The limit on the cells unpacked from one file: 30 national MRMS grids. A constant field takes
/// only a few bytes, so the file's size does not bound the work.
const MAX_CELLS_IN_FILE: usize = 750_000_000;

/// Reads a file's fields one at a time, so that only one is in memory. A field that cannot be read
/// gives a finding in its place, and those that are neither rain nor guidance share one finding.
pub(crate) fn read(
    bytes: Cow<'_, [u8]>,
    hints: GridHints,
) -> impl Iterator<Item = Result<Field, Finding>> {
    let found = messages::fields(&bytes);
    let is_alone = found.len() == 1;
    let numbered = move |number: usize, mut finding: Finding| {
        if !is_alone {
            finding.message = format!("field {number}: {}", finding.message);
        }
        finding
    };

    let (mut wanted, mut others) = (Vec::new(), Vec::new());
    for (number, spans) in (1..).zip(found) {
        match spans.and_then(|spans| Ok((product::read(&spans.of(&bytes), &hints)?, spans))) {
            Err(finding) if finding.code == rules::NOT_RAINFALL.code => {
                others.push(numbered(number, finding));
            }
            described => wanted.push((number, described)),
        }
    }
    let passed_over = one_finding_for(others, wanted.iter().any(|(_, it)| it.is_ok()));

    let mut cells_left = MAX_CELLS_IN_FILE;
    let fields = wanted.into_iter().map(move |(number, described)| {
        described
            .and_then(|(product, spans)| unpack(product, &spans.of(&bytes), &mut cells_left))
            .map_err(|finding| numbered(number, finding))
    });
    fields.chain(passed_over.map(Err))
}

/// Sums up the fields that were passed over. They are no error in a file that has a wanted field.
fn one_finding_for(others: Vec<Finding>, has_wanted: bool) -> Option<Finding> {
    let count = others.len();
    let mut first = others.into_iter().next()?;
    if count > 1 {
        first.message += &format!(" ({count} fields were passed over in all)");
    }
    Some(if has_wanted { first.as_level(Level::Warning) } else { first })
}

fn unpack(
    product: Product,
    sections: &Sections<'_>,
    cells_left: &mut usize,
) -> Result<Field, Finding> {
    let geometry = Geometry::read(sections.grid)?;
    let layout = geometry.layout;
    let cells = layout.columns * layout.rows;
    *cells_left = cells_left.checked_sub(cells).ok_or_else(|| {
        rules::TOO_LARGE.finding(format!(
            "the file's grids have over {MAX_CELLS_IN_FILE} cells in all; split the file"
        ))
    })?;
    let hundredths = geometry.in_grid_order(packing::unpack(sections, cells)?);
    product.with_grid(Grid { layout, hundredths })
}
