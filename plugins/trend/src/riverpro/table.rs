//! The manual's table E-2: the trend indexes, values and times for each shape and kind of gauge.

use super::{
    shape::{Form, Shape, highest, range, significant},
    wording::TrendIndex::{self, *},
};
use crate::outlook::{Level, Outlook, Time, reaches};

/// A peak is called a crest when it is more than this far above both ends of the series.
const CREST_HEIGHT: f64 = 3.0;
/// The smallest overflow depth printed, so that a shallow overflow never reads as 0.0.
const MIN_OVERFLOW_DEPTH: f64 = 0.1;

/// One part of the phrase: an index's wording, then any value, then any time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub index: TrendIndex,
    pub value: Option<f64>,
    pub time: Option<Time>,
}

fn part(index: TrendIndex, value: impl Into<Option<f64>>, time: impl Into<Option<Time>>) -> Part {
    Part { index, value: value.into(), time: time.into() }
}

/// Looks a point's series up in table E-2.
pub(super) struct Table<'a> {
    levels: &'a [Level],
    values: Vec<f64>,
    shape: Shape,
    threshold: f64,
    flood: Option<f64>,
    action: Option<f64>,
}

impl<'a> Table<'a> {
    /// Finds the shape of the outlook's levels, of which there must be at least one.
    pub(super) fn new(outlook: &'a Outlook) -> Self {
        let values: Vec<f64> = outlook.levels.iter().map(|level| level.value).collect();
        let (flood, action) = (outlook.flood, outlook.action());
        let threshold = outlook.point.change_threshold;
        let limits: Vec<f64> = flood.into_iter().chain(action).collect();
        let shape = Shape::from_values(&values, threshold, &limits);
        Self { levels: &outlook.levels, values, shape, threshold, flood, action }
    }

    /// The parts of the phrase for an ordinary river gauge.
    pub(super) fn regular(&self) -> Vec<Part> {
        let (first, last) = self.ends();
        if self.shape.minor && self.shape.form != Form::TwoPoints {
            return vec![self.fluctuation()];
        }
        let mut parts = Vec::new();
        for segment in self.segments() {
            let (from, to) = ends(segment);
            let rising = to.value > from.value;
            let limits = match rising {
                true => [(RiseAboveAction, self.action), (RiseAboveFlood, self.flood)],
                false => [(FallBelowFlood, self.flood), (FallBelowAction, self.action)],
            };
            let crossed = parts.len();
            parts.extend(limits.into_iter().filter_map(|(index, limit)| {
                let limit = limit?;
                Some(part(index, limit, crossing(segment, limit, reaches)?))
            }));
            parts[crossed..].sort_by_key(|part| part.time);

            let is_crest = !reaches(first.value.max(last.value) + CREST_HEIGHT, to.value);
            parts.push(match self.shape.form {
                Form::Peak if is_crest => part(Crest, to.value, to.time),
                _ => self.change(from, to),
            });
        }
        parts
    }

    /// The parts of the phrase for a weir, which overflows above `crest`, its action level. Below
    /// the crest, a `special` weir is worded as a river.
    pub(super) fn weir(&self, crest: f64, special: bool) -> Vec<Part> {
        let (first, last) = self.ends();
        let (low, high) = range(&self.values);
        let depth = |value: f64| (value - crest).max(MIN_OVERFLOW_DEPTH);
        let (always, ever) = (overflows(low, crest), overflows(high, crest));
        let Shape { form, minor, .. } = self.shape;

        let mut parts = Vec::new();
        if overflows(first.value, crest) {
            parts.push(part(PresentOverflow, depth(first.value), None));
        }
        match form {
            Form::Peak | Form::Trough if minor && !ever && special => {
                parts.push(self.fluctuation())
            }
            Form::FourPoints if minor && !ever => parts.push(part(NoOverflow, None, last.time)),
            Form::Trough if minor && always => {
                parts.push(part(OverflowRemains, depth(low), last.time))
            }
            Form::Peak | Form::FourPoints if minor && always => {
                parts.push(part(OverflowRemains, depth(low.midpoint(high)), last.time));
            }
            Form::Peak | Form::FourPoints if minor && ever => {
                let top = highest(&self.values, 0..self.values.len()).unwrap_or(0);
                parts.push(part(SlightOverflow, None, self.levels[top].time));
            }
            _ => {
                for segment in self.segments() {
                    parts.extend(self.weir_segment(segment, crest, special));
                }
                // Keep only the last of consecutive "no overflow" parts. If the weir overflows at
                // some time, keep them only in a four-point shape.
                parts.reverse();
                parts.dedup_by(|a, b| a.index == NoOverflow && b.index == NoOverflow);
                parts.reverse();
                parts.retain(|part| part.index != NoOverflow || !ever || form == Form::FourPoints);
            }
        }
        parts
    }

    /// The parts for one rise or fall at a weir.
    fn weir_segment(&self, segment: &[Level], crest: f64, special: bool) -> Vec<Part> {
        let (from, to) = ends(segment);
        let depth = (to.value - crest).max(MIN_OVERFLOW_DEPTH);
        match (crossing(segment, crest, overflows), overflows(to.value, crest), special) {
            (None, false, false) => vec![part(NoOverflow, None, to.time)],
            (None, false, true) => vec![self.change(from, to)],
            (None, true, _) => {
                let index = match self.change(from, to).index {
                    Rise => OverflowIncreases,
                    Fall => OverflowDecreases,
                    _ => OverflowRemains,
                };
                vec![part(index, depth, to.time)]
            }
            (Some(at), is_over, _) => {
                // A special weir's minor dip below its crest is worded as at an ordinary weir.
                let special = special && !(self.shape.minor && self.shape.form == Form::Trough);
                let (begin, end) = (part(BeginOverflow, None, at), part(EndOverflow, None, at));
                match (is_over, special) {
                    (true, false) => vec![begin, part(OverflowIncreases, depth, to.time)],
                    (true, true) => vec![part(Fluctuate, crest, at), begin],
                    (false, false) => vec![end],
                    (false, true) => vec![end, part(Fall, to.value, to.time)],
                }
            }
        }
    }

    fn ends(&self) -> (Level, Level) {
        ends(self.levels)
    }

    /// The stretches of the series between the shape's points, each with both its ends.
    fn segments(&self) -> impl Iterator<Item = &[Level]> {
        self.shape.points.windows(2).map(|pair| &self.levels[pair[0]..=pair[1]])
    }

    /// The part for a rise, a fall or, if the change is not significant, a steady level.
    fn change(&self, from: Level, to: Level) -> Part {
        let index = match to.value - from.value {
            change if significant(change, self.threshold) => Rise,
            change if significant(-change, self.threshold) => Fall,
            _ => Fluctuate,
        };
        part(index, to.value, to.time)
    }

    /// The single part for a minor shape. A peak gives the middle of its range, and any other shape
    /// its last value.
    fn fluctuation(&self) -> Part {
        let ((low, high), (_, last)) = (range(&self.values), self.ends());
        let value = if self.shape.form == Form::Peak { low.midpoint(high) } else { last.value };
        part(Fluctuate, value, last.time)
    }
}

/// The parts for the rise, crest and fall of the H-VTEC line that are still in the future.
pub(super) fn from_hvtec(outlook: &Outlook) -> Vec<Part> {
    let hvtec = outlook.hvtec;
    let parts = [
        (RiseAboveFlood, outlook.flood, hvtec.rise),
        (Crest, hvtec.crest_value, hvtec.crest),
        (FallBelowFlood, outlook.flood, hvtec.fall),
    ];
    (parts.into_iter())
        .filter_map(|(index, value, time)| Some(part(index, value?, outlook.if_future(time)?)))
        .collect()
}

fn ends(levels: &[Level]) -> (Level, Level) {
    (levels[0], levels[levels.len() - 1])
}

fn overflows(value: f64, crest: f64) -> bool {
    !reaches(crest, value)
}

/// When a segment whose ends lie either side of `limit` first rises, or last falls, through it.
fn crossing(segment: &[Level], limit: f64, is_over: fn(f64, f64) -> bool) -> Option<Time> {
    let over = |level: Level| is_over(level.value, limit);
    let mut passes = segment.windows(2).filter(|pair| over(pair[0]) != over(pair[1]));
    let (from, to) = ends(segment);
    let pair = match (over(from), over(to)) {
        (false, true) => passes.next(),
        (true, false) => passes.next_back(),
        _ => None,
    }?;
    Some(pair[0].crossing_time(limit, pair[1]))
}
