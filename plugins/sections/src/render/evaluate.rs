//! Evaluates variables and conditions. Each function adds its cost to `work`, for the budget.

use std::cmp::Ordering;

use chrono::NaiveTime;

use crate::{
    scope::Scope,
    syntax::{
        condition::{Condition, Join, Operand},
        reference::{Reference, Target},
    },
    variables::{Quantity, Unit, Value},
};

/// Numbers closer than this are equal: 12.1 + 0.3 is 12.4.
const EPSILON: f64 = 1e-9;

/// The cost of looking up one value, where writing a character costs 1.
const LOOKUP_COST: usize = 25;

/// Evaluates a variable and applies its options; `None` if the value is missing.
pub(super) fn value(reference: &Reference, scope: &Scope, work: &mut usize) -> Option<Value> {
    *work += LOOKUP_COST + search_size(reference, scope) / 4;
    let value = match &reference.target {
        Target::Named(variable) => (variable.value)(scope),
        Target::Element(element) => element.value(scope),
    };
    match value? {
        Value::Number(mut number) => {
            number.value += reference.added;
            number.trace &= reference.added == 0.0;
            let number = if reference.metric { number.metric() } else { number };
            number.value.is_finite().then_some(Value::Number(number))
        }
        Value::Text(text) => {
            *work += text.len();
            Some(Value::Text(super::print::apply_case(text, reference.case)))
        }
        other => Some(other),
    }
}

/// How many readings or levels a variable looks through.
fn search_size(reference: &Reference, scope: &Scope) -> usize {
    match (&reference.target, scope.point) {
        (Target::Element(element), _) => element.readings(scope).len(),
        (_, Some(point)) if reference.takes_window() => point.observed.len() + point.forecast.len(),
        _ => 0,
    }
}

/// Whether a value equals `MISSING` in a condition.
pub(super) fn is_missing(value: Option<&Value>) -> bool {
    matches!(value, None | Some(Value::FurtherNotice | Value::Unset(_)))
}

/// Whether a condition is true in `scope`.
pub(super) fn holds(condition: &Condition, scope: &Scope, work: &mut usize) -> bool {
    *work += 1;
    match condition {
        Condition::Fixed(truth) => *truth,
        Condition::Invalid(_) => false,
        Condition::Missing { operand: tested, missing } => {
            is_missing(operand(tested, scope, work).as_ref()) == *missing
        }
        Condition::Compare(comparison) => {
            let (left, operator, right) = &**comparison;
            compare(operand(left, scope, work), operand(right, scope, work))
                .is_some_and(operator.holds)
        }
        Condition::Chain(first, rest) => {
            let first = holds(first, scope, work);
            rest.iter().fold(first, |so_far, (join, next)| match join {
                Join::And => so_far && holds(next, scope, work),
                Join::Or => so_far || holds(next, scope, work),
            })
        }
    }
}

fn operand(operand: &Operand, scope: &Scope, work: &mut usize) -> Option<Value> {
    match operand {
        Operand::Variable(reference) => value(reference, scope, work),
        Operand::Number(number) => Some(Value::Number(Quantity::new(*number, Unit::NONE))),
        Operand::Text(text) => Some(Value::Text(text.clone())),
    }
}

/// Compares two values. Returns `None` if either is missing, which makes every comparison false.
fn compare(left: Option<Value>, right: Option<Value>) -> Option<Ordering> {
    let (left, right) = (left?, right?);
    if let (Some(left), Some(right)) = (as_text(&left), as_text(&right)) {
        return Some(left.cmp(right));
    }
    let difference = as_number(&left)? - as_number(&right)?;
    if difference.abs() < EPSILON { Some(Ordering::Equal) } else { difference.partial_cmp(&0.0) }
}

fn as_text(value: &Value) -> Option<&str> {
    match value {
        Value::Text(text) => Some(text),
        // Templates compare `<Action>` with "MSG" to detect a product without VTEC.
        Value::Unset(word @ "MSG") => Some(word),
        _ => None,
    }
}

fn as_number(value: &Value) -> Option<f64> {
    match value {
        Value::Number(number) => Some(number.value),
        Value::Time(time) => Some(time.timestamp() as f64),
        Value::Date(date) => Some(date.and_time(NaiveTime::MIN).and_utc().timestamp() as f64),
        _ => None,
    }
}
