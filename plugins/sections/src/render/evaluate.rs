//! The values of variables with their options, and the truth of conditions.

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
const NOISE: f64 = 1e-9;

/// The work of finding a value, where writing a character is 1.
const LOOKUP: usize = 25;

/// Adds to `work` what it costs, as the other functions here do.
pub(super) fn value(reference: &Reference, scope: &Scope, work: &mut usize) -> Option<Value> {
    *work += LOOKUP + searched(reference, scope) / 4;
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
            Some(Value::Text(super::print::in_case(text, reference.case)))
        }
        other => Some(other),
    }
}

/// How many readings or levels a variable looks through.
fn searched(reference: &Reference, scope: &Scope) -> usize {
    match (&reference.target, scope.point) {
        (Target::Element(element), _) => element.readings(scope).len(),
        (_, Some(point)) if reference.takes_window() => point.observed.len() + point.forecast.len(),
        _ => 0,
    }
}

pub(super) fn is_missing(value: Option<&Value>) -> bool {
    matches!(value, None | Some(Value::FurtherNotice | Value::Unset(_)))
}

pub(super) fn holds(condition: &Condition, scope: &Scope, work: &mut usize) -> bool {
    *work += 1;
    match condition {
        Condition::Fixed(truth) => *truth,
        Condition::Faulty(_) => false,
        Condition::Missing { operand: tested, missing } => {
            is_missing(operand(tested, scope, work).as_ref()) == *missing
        }
        Condition::Compare(comparison) => {
            let (left, operator, right) = &**comparison;
            order(operand(left, scope, work), operand(right, scope, work))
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

/// `None` if either is missing, which makes every comparison false.
fn order(left: Option<Value>, right: Option<Value>) -> Option<Ordering> {
    let (left, right) = (left?, right?);
    if let (Some(left), Some(right)) = (as_text(&left), as_text(&right)) {
        return Some(left.cmp(right));
    }
    let difference = as_number(&left)? - as_number(&right)?;
    if difference.abs() < NOISE { Some(Ordering::Equal) } else { difference.partial_cmp(&0.0) }
}

fn as_text(value: &Value) -> Option<&str> {
    match value {
        Value::Text(text) => Some(text),
        // Templates test for the action of a product without VTEC by this word.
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
