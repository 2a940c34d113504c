//! Areas from GeoJSON.

use freshet_codes::Finding;
use freshet_grids::{Place, Shape};
use serde::Deserialize;
use serde_json::Value;

use crate::rules;

/// One feature, as far as it could be read.
pub(super) struct Feature {
    pub(super) line: usize,
    pub(super) id: Option<String>,
    pub(super) name: Option<String>,
    pub(super) guidance: Option<String>,
    pub(super) shape: Result<Shape, String>,
}

/// It goes by the outermost type, since an NWPS gauge has features inside it.
pub(super) fn is_geojson(text: &str) -> bool {
    #[derive(Deserialize)]
    struct Typed {
        r#type: Option<String>,
    }
    let types = ["FeatureCollection", "Feature", "Polygon", "MultiPolygon"];
    // USGS sends its readings as points.
    let has_only_points = text.contains("\"Point\"") && !text.contains("Polygon\"");
    text.trim_start().starts_with('{')
        && !has_only_points
        && match serde_json::from_str(text) {
            Ok(Typed { r#type }) => r#type.is_some_and(|own| types.contains(&own.as_str())),
            // A damaged file is known by its opening, so that its own reader reports it.
            Err(_) => {
                let opening: String = text.chars().take(200).collect();
                types.iter().any(|name| opening.contains(&format!("\"{name}\"")))
            }
        }
}

pub(super) fn features(text: &str) -> Result<Vec<Feature>, Finding> {
    let document: Value = serde_json::from_str(text).map_err(|error| {
        let message = format!("the GeoJSON is damaged ({error}); mend it or fetch it again");
        rules::AREA.finding(message).at_line(error.line().max(1))
    })?;
    let features = document["features"].as_array().map_or(std::slice::from_ref(&document), |f| f);
    // Parsed JSON has no lines, but each feature says once that it is one.
    let mut lines =
        (1..).zip(text.lines()).flat_map(|(n, l)| l.matches("\"Feature\"").map(move |_| n));
    let read = |feature: &Value| {
        let get = |name| property(feature, name);
        let zone = get("state").zip(get("zone")).map(|(state, zone)| format!("{state}Z{zone:0>3}"));
        Feature {
            line: lines.next().unwrap_or(1),
            id: get("ugc").or(zone).or(get("id")).or(word(&feature["id"])).or(get("name")),
            name: get("name"),
            guidance: get("guidance"),
            shape: shape(feature),
        }
    };
    Ok(features.iter().map(read).collect())
}

fn property(feature: &Value, name: &str) -> Option<String> {
    let mut properties = feature["properties"].as_object()?.iter();
    word(properties.find(|(key, _)| key.eq_ignore_ascii_case(name))?.1)
}

fn word(value: &Value) -> Option<String> {
    value.as_str().map(|text| text.trim().into()).or(value.as_u64().map(|n| n.to_string()))
}

/// All the polygons of a geometry, feature or collection.
pub(super) fn shape(value: &Value) -> Result<Shape, String> {
    Shape::new(polygons(value)?)
}

fn polygons(value: &Value) -> Result<Vec<Vec<Vec<Place>>>, String> {
    let malformed = || "its coordinates are not rings of [longitude, latitude]".to_owned();
    let all = |key: &str| {
        let members = value[key].as_array().into_iter().flatten();
        Ok(members.map(polygons).collect::<Result<Vec<_>, _>>()?.concat())
    };
    match value["type"].as_str() {
        Some("Polygon") => polygon(&value["coordinates"]).map(|p| vec![p]).ok_or_else(malformed),
        Some("MultiPolygon") => each(&value["coordinates"], polygon).ok_or_else(malformed),
        Some("Feature") => polygons(&value["geometry"]),
        Some("FeatureCollection") => all("features"),
        Some("GeometryCollection") => all("geometries"),
        _ => Err("its geometry is not a Polygon or MultiPolygon".into()),
    }
}

fn polygon(rings: &Value) -> Option<Vec<Vec<Place>>> {
    each(rings, |ring| each(ring, |place| Some([place[0].as_f64()?, place[1].as_f64()?])))
}

fn each<T>(array: &Value, read: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    array.as_array()?.iter().map(read).collect()
}
