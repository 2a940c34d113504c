//! The `plain` variant: the sentences that follow "Forecast..." in current NWS products.
//!
//! The sentences never contradict a future H-VTEC time. They come from the forecast series when it
//! agrees with those times, and from the H-VTEC line itself otherwise. A CAN or EXP follows the
//! series, as its H-VTEC may repeat the times of a forecast since replaced.

mod builder;
mod hvtec;
mod limbs;
mod series;

use self::builder::SentenceBuilder;
use crate::outlook::Outlook;

/// The point's forecast in whole sentences; empty if there is none.
pub(crate) fn write(outlook: &Outlook) -> String {
    let mut builder = SentenceBuilder::new(outlook);
    let limbs = limbs::find(outlook);
    if outlook.hvtec.overridden {
        hvtec::describe(&mut builder);
    } else if outlook.forecast().is_empty() {
        // Write nothing: H-VTEC times carried over from an earlier product are not a forecast.
    } else if outlook.ends_event() || limbs::agree_with_hvtec(outlook, &limbs) {
        series::describe(&mut builder, &limbs);
    } else {
        hvtec::describe(&mut builder);
    }
    builder.finish()
}
