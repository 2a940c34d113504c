//! Polling USGS for what has changed.

use std::sync::{Arc, Mutex};

use axum::{
    extract::Query,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use serde_json::{Value, json};

use super::{StandIn, hours_ago, logged, office, polling_often, serve_with, set_sites, values};
use crate::harness::eventually;

const SITES: [&str; 3] = ["05550001", "05550002", "05550003"];

/// What a stand-in for USGS holds.
#[derive(Default)]
struct Database {
    rows: Vec<Value>,
    /// A request whose address contains this text is answered with this status.
    fault: Option<(&'static str, StatusCode)>,
}

impl Database {
    /// Stores a stage that was `observed` and `changed` so many hours ago.
    fn put(&mut self, site: &str, observed: i64, changed: i64, stage: &str) -> &mut Value {
        self.rows.push(json!({
            "monitoring_location_id": format!("USGS-{site}"), "parameter_code": "00065",
            "statistic_id": "00011", "time_series_id": site, "time": hours_ago(observed),
            "last_modified": hours_ago(changed), "value": stage, "unit_of_measure": "ft",
        }));
        self.rows.last_mut().unwrap()
    }

    /// Answers a query with two values a page.
    fn answer(&self, address: &str) -> Response {
        if let Some((_, status)) = self.fault.filter(|(part, _)| address.contains(part)) {
            return (status, r#"{"description":"not today"}"#).into_response();
        }
        let Query(query) = Query::<Value>::try_from_uri(&address.parse().unwrap()).unwrap();
        let is_wanted = |row: &&Value| {
            let is_after = |key: &str| query[key].as_str().map(|it| &it[..20]) <= row[key].as_str();
            let sites = query["monitoring_location_id"].as_str().unwrap();
            let site = row["monitoring_location_id"].as_str().unwrap();
            sites.contains(site) && is_after("time") && is_after("last_modified")
        };
        let (first_page, offset) = address.split_once("&offset=").unwrap_or((address, "0"));
        let offset: usize = offset.parse().unwrap();
        let rest = Vec::from_iter(self.rows.iter().filter(is_wanted).skip(offset));
        let features = Vec::from_iter(rest.iter().take(2).map(|row| json!({ "properties": row })));
        let next = json!({ "rel": "next", "href": format!("{first_page}&offset={}", offset + 2) });
        let links = Vec::from_iter((rest.len() > 2).then_some(next));
        let page = json!({ "type": "FeatureCollection", "features": features, "links": links });
        page.to_string().into_response()
    }
}

fn usgs(fill: impl FnOnce(&mut Database)) -> (StandIn, Arc<Mutex<Database>>) {
    let database = Arc::new(Mutex::new(Database::default()));
    fill(&mut database.lock().unwrap());
    let own = database.clone();
    (StandIn::start(move |_, address, _| Some(own.lock().unwrap().answer(address))), database)
}

fn await_more(usgs: &StandIn, part: &str, count: usize) {
    let before = usgs.requests(part).len();
    eventually(part, || usgs.requests(part).len() >= before + count);
}

#[test]
fn late_and_revised_values_arrive_whichever_clock_is_ahead() {
    for behind in [-20, 0, 20] {
        let (usgs, database) = usgs(|it| _ = it.put(SITES[0], 40, behind + 1, "5.0"));
        let sandbox = office(1, &SITES[..1]);
        let (_server, freshet) = serve_with(&sandbox, &polling_often("usgs", &usgs));
        await_more(&usgs, "last_modified", 1);
        {
            let mut database = database.lock().unwrap();
            database.rows[0]["value"] = "5.5".into();
            database.rows[0]["last_modified"] = hours_ago(behind).into();
            // This one appears three hours after USGS stamped it.
            database.put(SITES[0], 30, behind + 3, "9.0");
        }
        eventually("both are in", || values(&freshet, "PT001", "observed") == [5.5, 9.0]);
    }
}

#[test]
fn a_failed_page_a_new_site_and_a_restart_lose_nothing() {
    let (usgs, database) = usgs(|database| {
        database.put(SITES[0], 2, 1, "7.0");
        database.put(SITES[0], 3, 1, "6.0");
        database.put(SITES[0], 50, 50, "5.0");
        database.put(SITES[1], 60, 60, "4.0");
        database.fault = Some(("offset", StatusCode::BAD_GATEWAY));
    });
    let (sandbox, config) = (office(2, &SITES[..1]), polling_often("usgs", &usgs));
    let (server, freshet) = serve_with(&sandbox, &config);
    await_more(&usgs, "offset", 2);
    assert_eq!(values(&freshet, "PT001", "observed"), [6.0, 7.0]);
    database.lock().unwrap().fault = None;
    eventually("page 2 is in", || values(&freshet, "PT001", "observed") == [5.0, 6.0, 7.0]);

    await_more(&usgs, "last_modified", 1);
    set_sites(&sandbox, &SITES[..2]);
    eventually("the new site is in", || values(&freshet, "PT002", "observed") == [4.0]);

    drop(server);
    database.lock().unwrap().put(SITES[1], 40, 30, "4.5");
    let (_server, freshet) = serve_with(&sandbox, &config);
    eventually("the gap is filled", || values(&freshet, "PT002", "observed") == [4.0, 4.5]);
}

#[test]
fn a_site_that_is_refused_costs_only_itself_and_is_logged_once() {
    let (usgs, _) = usgs(|database| {
        SITES.iter().for_each(|site| _ = database.put(site, 1, 1, "7.0"));
        database.fault = Some((SITES[1], StatusCode::BAD_REQUEST));
    });
    let sandbox = office(3, &SITES);
    let (_server, freshet) = serve_with(&sandbox, &polling_often("usgs", &usgs));
    for lid in ["PT001", "PT003"] {
        eventually(lid, || values(&freshet, lid, "observed") == [7.0]);
    }
    await_more(&usgs, "=USGS-05550002&", 3);
    let said = logged(&sandbox, "USGS 05550002: the reply was 400 Bad Request, \"not today\"");
    assert_eq!((said.len(), logged(&sandbox, "ERROR")), (1, Vec::new()));
}

#[test]
fn every_finding_is_logged_once() {
    let usgs = StandIn::start(|_, _, _| {
        let mut database = Database::default();
        let sites = [SITES[0], "09990001", "09990002"];
        let features = sites.map(|site| json!({ "properties": database.put(site, 1, 1, "7.0") }));
        Some(
            json!({ "type": "FeatureCollection", "features": features })
                .to_string()
                .into_response(),
        )
    });
    let sandbox = office(2, &SITES[..2]);
    let _server = serve_with(&sandbox, &polling_often("usgs", &usgs));
    await_more(&usgs, "items", 4);
    for site in ["09990001", "09990002", "USGS 05550002: there is no stage or flow"] {
        let said = logged(&sandbox, site);
        assert!(said.len() == 1 && said[0].contains("WARN"), "{site}: {said:?}");
    }
}
