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

pub(super) fn value(reference: &Reference, scope: &Scope) -> Option<Value> {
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
        Value::Text(text) => Some(Value::Text(super::print::in_case(text, reference.case))),
        other => Some(other),
    }
}

pub(super) fn is_missing(value: Option<&Value>) -> bool {
    matches!(value, None | Some(Value::FurtherNotice | Value::Unset(_)))
}

/// Whether a condition holds, and how many comparisons it took to tell.
pub(super) fn holds(condition: &Condition, scope: &Scope, comparisons: &mut usize) -> bool {
    *comparisons += 1;
    match condition {
        Condition::Fixed(truth) => *truth,
        Condition::Faulty(_) => false,
        Condition::Missing { operand: tested, missing } => {
            is_missing(operand(tested, scope).as_ref()) == *missing
        }
        Condition::Compare(comparison) => {
            let (left, operator, right) = &**comparison;
            order(operand(left, scope), operand(right, scope)).is_some_and(operator.holds)
        }
        Condition::Chain(first, rest) => {
            let first = holds(first, scope, comparisons);
            rest.iter().fold(first, |so_far, (join, next)| match join {
                Join::And => so_far && holds(next, scope, comparisons),
                Join::Or => so_far || holds(next, scope, comparisons),
            })
        }
    }
}

fn operand(operand: &Operand, scope: &Scope) -> Option<Value> {
    match operand {
        Operand::Variable(reference) => value(reference, scope),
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
