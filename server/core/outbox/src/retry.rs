//! When a failed delivery is tried again. There is no last retry.

use std::time::Duration;

const FIRST_DELAY: Duration = Duration::from_millis(250);
const LONGEST_DELAY: Duration = Duration::from_secs(10);

/// How long to wait before retrying a delivery that had failed this many times before.
///
/// The delay doubles with each failure. `jitter`, from 0 to 1, takes off up to half of it, so that
/// the queues of a target that comes back do not all call at once.
pub fn retry_delay(failures: u32, jitter: f64) -> Duration {
    let doubled = FIRST_DELAY.saturating_mul(2_u32.saturating_pow(failures));
    doubled.min(LONGEST_DELAY).mul_f64(1.0 - jitter / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_delay_doubles_up_to_ten_seconds() {
        let delays = [0, 1, 5, 6, u32::MAX].map(|failures| retry_delay(failures, 0.0).as_millis());
        assert_eq!(delays, [250, 500, 8000, 10_000, 10_000]);
        assert_eq!(retry_delay(u32::MAX, 1.0), Duration::from_secs(5));
    }
}
