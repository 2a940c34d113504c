//! `deliveries`: what has not arrived, and what to do about it.

use freshet_proto::v1::{self, DeliveryState};
use serde_json::{Value, json};

use crate::{
    args::deliveries::{Command, Decision, Deliveries, Which},
    client::{Client, paged},
    failure::Result,
    show::{self, count, optional, short_time, time_json, word},
};

pub(super) async fn run(client: &Client, command: Command) -> Result {
    match command {
        Command::Deliveries(Deliveries { decision: Some(decision), .. }) => {
            decide(client, decision).await
        }
        Command::Deliveries(which) => list(client, which).await,
        Command::Textdb(args) => super::textdb::run(client, args).await,
    }
}

/// The line that `status` ends with when a product needs a person.
pub(super) async fn summary(client: &Client) -> Result {
    let request = v1::ListDeliveriesRequest {
        office: client.office.clone(),
        page_size: 1,
        ..Default::default()
    };
    let found = client.deliveries().list_deliveries(request).await?.into_inner();
    if found.refused == 0 && found.late == 0 {
        return Ok(());
    }
    let line = format!(
        "NOT DELIVERED: {} refused, {} late. See: {} deliveries",
        found.refused,
        found.late,
        client.command_at_office()
    );
    if client.json {
        show::note(line);
        return Ok(());
    }
    show::line(format_args!("\n{line}"))
}

async fn list(client: &Client, which: Deliveries) -> Result {
    let include_settled = which.all || which.product_id.is_some();
    let request = v1::ListDeliveriesRequest {
        office: client.office.clone(),
        product_id: which.product_id.unwrap_or_default(),
        target: which.target.unwrap_or_default(),
        include_settled,
        ..Default::default()
    };
    let found = paged!(client.deliveries(), list_deliveries, request, deliveries, None);
    let header = ["PRODUCT", "AWIPS ID", "TARGET", "STATE", "QUEUED", "WHY"];
    let none = if include_settled {
        "There is no such delivery."
    } else {
        "Nothing is waiting or refused."
    };
    show::list(client.json, ("deliveries", object), (header, row), &found.deliveries, none)?;
    if !client.json && !found.deliveries.is_empty() && found.refused.max(found.late) > 0 {
        show::note(
            "\nSettle one with `deliveries resend PRODUCT` or `deliveries give-up PRODUCT --reason WHY`.",
        );
    }
    Ok(())
}

fn object(delivery: &v1::Delivery) -> Value {
    json!({
        "product_id": delivery.product_id,
        "awips_id": delivery.awips_id,
        "target": delivery.target,
        "state": word(delivery.state()),
        "queued": time_json(delivery.queued),
        "late": delivery.late,
        "unknown_target": delivery.unknown_target,
        "failures": delivery.failures,
        "resends": delivery.resends,
        "reason": optional(&delivery.reason),
    })
}

fn row(delivery: &v1::Delivery) -> [String; 6] {
    let state = match delivery.state() {
        DeliveryState::Pending if delivery.late => "LATE".into(),
        DeliveryState::Refused => "REFUSED".into(),
        other => word(other).unwrap_or_default().replace('_', " "),
    };
    let why = match (delivery.state(), delivery.failures) {
        (DeliveryState::Pending, _) if delivery.unknown_target => {
            "this server has no such target".into()
        }
        (DeliveryState::Pending, 0) => "waiting for its turn, or for an answer".into(),
        (DeliveryState::Pending, failures) => {
            format!("{} ({})", delivery.reason, count(failures, "attempt"))
        }
        (DeliveryState::Refused | DeliveryState::GivenUp, _) => delivery.reason.clone(),
        _ => String::new(),
    };
    let v1::Delivery { product_id, awips_id, target, queued, .. } = delivery.clone();
    [product_id, awips_id, target, state, short_time(queued), why]
}

async fn decide(client: &Client, decision: Decision) -> Result {
    let office = client.office.clone();
    let named =
        |which: Which| (which.product_id.unwrap_or_default(), which.target.unwrap_or_default());
    let (key, verb, response) = match decision {
        Decision::Resend { which, reason } => {
            let ((product_id, target), reason) = (named(which), reason.unwrap_or_default());
            let request = v1::ResendDeliveriesRequest { office, product_id, target, reason };
            ("resent", "Queued", client.deliveries().resend_deliveries(request).await?)
        }
        Decision::GiveUp { which, reason } => {
            let (product_id, target) = named(which);
            let request = v1::GiveUpDeliveriesRequest { office, product_id, target, reason };
            ("given_up", "Gave up", client.deliveries().give_up_deliveries(request).await?)
        }
    };
    match response.into_inner().count {
        number if client.json => show::document(&json!({ key: number })),
        1 => show::line(format_args!("{verb} 1 delivery.")),
        number => show::line(format_args!("{verb} {number} deliveries.")),
    }
}
