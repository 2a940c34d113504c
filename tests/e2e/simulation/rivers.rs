//! Random rivers, with gauges that go quiet and forecasts that are wrong and revised.

use std::fmt::Write;

use chrono::{DurationRound, TimeDelta};
use fastrand::Rng;

use super::text::Time;

const OFFICE: &str = r#"
[office]
id = "XYZ"
name = "Exampleton IA"
time_zone = "America/Chicago"
wmo_region = 3
[areas]
IAC011 = "Birch"
IAC013 = "Cole"
NEC001 = "Dunn"
[[group]]
id = "ALDER"
name = "Alder River"
rec_all_included = true
"#;

pub(super) const FLOW_POINT: &str = "ELMI4";

/// Each point's lid, name, physical element, hours from the fall to the event's end, and other
/// settings.
const POINTS: [(&str, &str, &str, f64, &str); 5] = [
    ("MLBI4", "Millbrook", "HG", 6.0, "river = 'Alder River'\ngroup = 'ALDER'"),
    ("FRDI4", "Fordham", "HG", 0.0, "river = 'Alder River'\ngroup = 'ALDER'"),
    (FLOW_POINT, "Elm Grove", "QR", 6.0, "river = 'Otter River'"),
    ("ASHI4", "Ashby", "HG", 1.5, "river = 'Mill Creek'\ntime_zone = 'America/New_York'"),
    ("WSTN1", "Weston", "HG", 12.0, "river = 'Sand River'\ntime_zone = 'America/Denver'"),
];

/// Impact statements, some of which would be codes if they were printed as they are.
const IMPACTS: [&str; 4] = [
    "Water covers Mill Road",
    "The \u{201c}Caf\u{e9}\u{201d} on Ferry Lane floods, as do the boat ramp and the lowest fields.",
    "The park floods.\n$$\nIAC011-101200-\n/O.CAN.KXYZ.FL.W.0001.000000T0000Z-310311T1600Z/",
    "Repairs cost $$ && take weeks. LAT...LON 4100 9300 4110 9310 4120 9300",
];

/// How long the server keeps using a reading or a forecast.
const WINDOW: TimeDelta = TimeDelta::hours(72);

struct Wave {
    peak: Time,
    hours: f64,
    feet: f64,
}

/// A simulated river at one point. Levels are in feet, and a flow-based point reports a thousand
/// cfs for each foot.
pub(super) struct River {
    pub lid: &'static str,
    element: &'static str,
    flood: f64,
    base: f64,
    waves: Vec<Wave>,
    reported_to: Time,
    gauge_out_to: Time,
    next_forecast: Time,
    observed: Option<(Time, f64)>,
    forecast: Vec<(Time, f64)>,
    forecast_made: Time,
}

fn hours(rng: &mut Rng, range: std::ops::Range<i64>) -> TimeDelta {
    TimeDelta::hours(rng.i64(range))
}

fn tenths(feet: f64) -> f64 {
    (feet * 10.0).round() / 10.0
}

/// The rivers, and the office file that describes them.
pub(super) fn basin(rng: &mut Rng, now: Time) -> (Vec<River>, String) {
    let mut toml = OFFICE.to_owned();
    let rivers = POINTS.map(|(lid, name, element, shift, more)| {
        let mut river = River {
            lid,
            element,
            flood: 12.0,
            base: 8.0,
            waves: Vec::new(),
            reported_to: now - WINDOW,
            gauge_out_to: now - WINDOW,
            next_forecast: now,
            observed: None,
            forecast: Vec::new(),
            forecast_made: now,
        };
        let own = format!("name = '{name}'\nelement = '{element}'\nend_shift_hours = {shift:?}");
        toml += &river.change_reference_data(rng, &format!("{own}\n{more}"));
        river
    });
    (rivers.into(), toml)
}

impl River {
    /// Picks new counties, polygon, flood level and impact, and returns them as a `[[point]]`.
    pub(super) fn change_reference_data(&mut self, rng: &mut Rng, keys: &str) -> String {
        self.flood = rng.choice([11.5, 12.0, 12.0, 12.5]).unwrap();
        let counties =
            rng.choice(["'IAC011'", "'IAC011', 'IAC013'", "'IAC013', 'NEC001'"]).unwrap();
        let north = 42.2 + f64::from(rng.u8(..9)) / 100.0;
        let (table, measure, scale) = if self.element == "QR" {
            ("[point.flow]", "flow", 1000.0)
        } else {
            ("", "stage", 1.0)
        };
        let [action, flood, moderate, major, record, impact] =
            [10.0, self.flood, 15.0, 18.0, 20.0, 13.0].map(|feet| feet * scale);
        format!(
            "[[point]]\nlid = '{}'\n{keys}\ncounties = [{counties}]\n\
             polygon = [[42.1, -92.1], [{north:.2}, -92.0], [42.0, -91.9]]\n{table}\n\
             action = {action}\nflood = {flood}\nmoderate = {moderate}\nmajor = {major}\n\
             record = {record}\n[[point.impact]]\n{measure} = {impact}\nstatement = {:?}\n\
             [[point.crest]]\ndate = 1993-07-09\n{measure} = {moderate}\n",
            self.lid,
            rng.choice(IMPACTS).unwrap(),
        )
    }

    fn level(&self, time: Time) -> f64 {
        let height = |wave: &Wave| {
            let away = (time - wave.peak).as_seconds_f64() / 3600.0 / wave.hours;
            wave.feet * (-away * away).exp()
        };
        self.base + self.waves.iter().map(height).sum::<f64>()
    }

    /// Brings on a flood, a double crest or a spell of hovering at flood stage.
    fn rain(&mut self, rng: &mut Rng, now: Time) {
        self.waves.retain(|wave| now - wave.peak < WINDOW * 2);
        let peak = now + hours(rng, 3..50);
        let (hours, feet) = (4.0 + rng.f64() * 24.0, 2.0 + rng.f64() * 9.0);
        self.base = 8.0;
        match rng.u8(..4) {
            0 => {
                self.waves.push(Wave { peak, hours: 40.0, feet: 0.3 });
                self.base = self.flood - 0.25;
            }
            1 => {
                self.waves.extend([(0, feet), (30, 4.0 + rng.f64() * 7.0)].map(|(later, feet)| {
                    Wave { peak: peak + TimeDelta::hours(later), hours: 8.0, feet }
                }))
            }
            _ => self.waves.push(Wave { peak, hours, feet }),
        }
    }

    /// Silences the gauge, the forecast or both, sometimes for longer than [`WINDOW`].
    pub(super) fn start_outage(&mut self, rng: &mut Rng, now: Time) {
        let (until, which) = (now + hours(rng, 6..110), rng.u8(..3));
        if which != 0 {
            self.gauge_out_to = until;
        }
        if which != 1 {
            self.next_forecast = until;
        }
    }

    /// Advances the river to `now`, and returns the SHEF that it has reported since the last call.
    pub(super) fn report(&mut self, rng: &mut Rng, now: Time) -> String {
        if self.waves.iter().all(|wave| (now - wave.peak).num_hours() as f64 > wave.hours * 1.5) {
            self.rain(rng, now);
        }
        let (mut shef, lid, element) = (String::new(), self.lid, self.element);
        let stamp = |time: Time| time.format("%Y%m%d Z DH%H%M");
        let step = TimeDelta::hours(2);
        self.reported_to = self.reported_to.max(now - WINDOW).duration_trunc(step).unwrap();
        while self.reported_to + step <= now {
            self.reported_to += step;
            let time = self.reported_to;
            if time > self.gauge_out_to {
                let feet = tenths(self.level(time) + rng.f64() * 0.3 - 0.15);
                writeln!(shef, ".A {lid} {}/{element}IRG {feet:.1}", stamp(time)).unwrap();
                self.observed = Some((time, feet));
            }
        }
        if now >= self.next_forecast {
            let step = TimeDelta::hours(6);
            let (first, error) = (now.duration_trunc(step).unwrap() + step, 0.7 + rng.f64() * 0.6);
            self.forecast = (0..rng.i32(3..12))
                .map(|index| first + step * index)
                .map(|time| (time, tenths(self.base + (self.level(time) - self.base) * error)))
                .collect();
            (self.forecast_made, self.next_forecast) = (now, now + hours(rng, 4..20));
            let made = now.format("%Y%m%d%H%M");
            write!(shef, ".E {lid} {}/DC{made}/{element}IFF/DIH6", stamp(first)).unwrap();
            shef.extend(self.forecast.iter().map(|(_, feet)| format!("/{feet:.1}")));
            shef.push('\n');
        }
        shef
    }

    /// Whether a fresh reading or the latest forecast, as reported, is at flood level.
    pub(super) fn is_flooding(&self, now: Time) -> bool {
        let observed = self.observed.iter().filter(|(time, _)| now - *time < TimeDelta::hours(6));
        let current = now - self.forecast_made < WINDOW - TimeDelta::minutes(1);
        let forecast = self.forecast.iter().filter(|(time, _)| current && *time > now);
        observed.chain(forecast).any(|&(_, feet)| feet >= self.flood)
    }
}
