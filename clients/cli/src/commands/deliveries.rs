//! `deliveries`: lists the products that have not reached a target, resends them, or gives them up.

use freshet_proto::v1::{self, DeliveryState};
use serde_json::{Value, json};

use crate::{
    args::deliveries::{Command, Deliveries, DeliveryAction, DeliverySelection},
    client::{Client, paged},
    error::Result,
    show::{self, count, lowercase_name, non_empty, short_time, time_json},
};

pub(super) async fn run(client: &Client, command: Command) -> Result {
    match command {
        Command::Deliveries(Deliveries { action: Some(action), .. }) => {
            resend_or_give_up(client, action).await
        }
        Command::Deliveries(args) => list(client, args).await,
        Command::Textdb(args) => super::textdb::run(client, args).await,
    }
}

/// Prints a line at the end of `freshet status` if any delivery is held, refused or late.
pub(super) async fn print_summary(client: &Client) -> Result {
    let request = v1::ListDeliveriesRequest {
        office: client.office.clone(),
        page_size: 1,
        ..Default::default()
    };
    let response = client.deliveries().list_deliveries(request).await?.into_inner();
    if response.refused == 0 && response.late == 0 {
        return Ok(());
    }
    let held = if response.held > 0 { format!("{} held, ", response.held) } else { String::new() };
    let line = format!(
        "NOT DELIVERED: {held}{} refused, {} late. See: {} deliveries",
        response.refused.saturating_sub(response.held),
        response.late,
        client.command_with_office()
    );
    if client.json {
        show::note(line);
        return Ok(());
    }
    show::line(format_args!("\n{line}"))
}

async fn list(client: &Client, args: Deliveries) -> Result {
    let include_settled = args.all || args.product_id.is_some();
    let request = v1::ListDeliveriesRequest {
        office: client.office.clone(),
        product_id: args.product_id.unwrap_or_default(),
        target: args.target.unwrap_or_default(),
        include_settled,
        ..Default::default()
    };
    let response = paged!(client.deliveries(), list_deliveries, request, deliveries, None);
    let header = ["PRODUCT", "AWIPS ID", "TARGET", "STATE", "QUEUED", "WHY"];
    let if_empty = if include_settled {
        "There is no such delivery."
    } else {
        "Nothing is waiting or refused."
    };
    show::list(
        client.json,
        ("deliveries", delivery_json),
        (header, delivery_row),
        &response.deliveries,
        if_empty,
    )?;
    if !client.json && !response.deliveries.is_empty() && response.refused.max(response.late) > 0 {
        show::note(
            "\nSettle one with `deliveries resend PRODUCT` or `deliveries give-up PRODUCT --reason WHY`.",
        );
    }
    Ok(())
}

fn delivery_json(delivery: &v1::Delivery) -> Value {
    json!({
        "product_id": delivery.product_id,
        "awips_id": delivery.awips_id,
        "target": delivery.target,
        "state": lowercase_name(delivery.state()),
        "queued": time_json(delivery.queued),
        "held": delivery.held,
        "late": delivery.late,
        "unknown_target": delivery.unknown_target,
        "failures": delivery.failures,
        "resends": delivery.resends,
        "reason": non_empty(&delivery.reason),
    })
}

fn delivery_row(delivery: &v1::Delivery) -> [String; 6] {
    let state = match delivery.state() {
        DeliveryState::Pending if delivery.late => "LATE".into(),
        DeliveryState::Refused if delivery.held => "HELD".into(),
        DeliveryState::Refused => "REFUSED".into(),
        other => lowercase_name(other).unwrap_or_default().replace('_', " "),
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

async fn resend_or_give_up(client: &Client, action: DeliveryAction) -> Result {
    let office = client.office.clone();
    let product_and_target = |selection: DeliverySelection| {
        (selection.product_id.unwrap_or_default(), selection.target.unwrap_or_default())
    };
    let (key, verb, response) = match action {
        DeliveryAction::Resend { selection, reason } => {
            let ((product_id, target), reason) =
                (product_and_target(selection), reason.unwrap_or_default());
            let request = v1::ResendDeliveriesRequest { office, product_id, target, reason };
            ("resent", "Queued", client.deliveries().resend_deliveries(request).await?)
        }
        DeliveryAction::GiveUp { selection, reason } => {
            let (product_id, target) = product_and_target(selection);
            let request = v1::GiveUpDeliveriesRequest { office, product_id, target, reason };
            ("given_up", "Gave up", client.deliveries().give_up_deliveries(request).await?)
        }
    };
    match response.into_inner().count {
        number if client.json => show::json_document(&json!({ key: number })),
        1 => show::line(format_args!("{verb} 1 delivery.")),
        number => show::line(format_args!("{verb} {number} deliveries.")),
    }
}
