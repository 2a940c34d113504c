//! Reads areas' outlines from GeoJSON.

use freshet_codes::Finding;
use freshet_grids::{Place, Shape};
use serde::Deserialize;
use serde_json::Value;

use crate::{error::Error, rules};

/// One feature, as far as it could be read.
pub(super) struct Feature {
    pub(super) line: usize,
    pub(super) id: Option<String>,
    pub(super) name: Option<String>,
    pub(super) guidance: Option<String>,
    pub(super) shape: Result<Shape, Error>,
}

/// Whether a text is GeoJSON that may hold outlines. Only the outermost `type` counts, since an
/// NWPS gauge's JSON has features nested inside it.
pub(super) fn is_geojson(text: &str) -> bool {
    #[derive(Deserialize)]
    struct Typed {
        r#type: Option<String>,
    }
    let types = ["FeatureCollection", "Feature", "Polygon", "MultiPolygon"];
    // USGS sends gauge readings as GeoJSON points, which are not outlines.
    let has_only_points = text.contains("\"Point\"") && !text.contains("Polygon\"");
    text.trim_start().starts_with('{')
        && !has_only_points
        && match serde_json::from_str(text) {
            Ok(Typed { r#type }) => r#type.is_some_and(|kind| types.contains(&kind.as_str())),
            // A damaged file is recognised by its first characters, so that this reader reports it.
            Err(_) => {
                let opening: String = text.chars().take(200).collect();
                types.iter().any(|name| opening.contains(&format!("\"{name}\"")))
            }
        }
}

/// Reads the features of a collection, or a lone feature or geometry as one feature.
pub(super) fn features(text: &str) -> Result<Vec<Feature>, Finding> {
    let document: Value = serde_json::from_str(text).map_err(|error| {
        let message = format!("the GeoJSON is damaged ({error}); mend it or fetch it again");
        rules::AREA.finding(message).at_line(error.line().max(1))
    })?;
    let features = document["features"].as_array().map_or(std::slice::from_ref(&document), |f| f);
    // Parsed JSON has no line numbers, so the nth feature takes the line of the nth "Feature".
    let mut lines =
        (1..).zip(text.lines()).flat_map(|(n, l)| l.matches("\"Feature\"").map(move |_| n));
    let read = |feature: &Value| {
        let get = |name| property(feature, name);
        let zone = get("state").zip(get("zone")).map(|(state, zone)| format!("{state}Z{zone:0>3}"));
        Feature {
            line: lines.next().unwrap_or(1),
            id: get("ugc").or(zone).or(get("id")).or(as_text(&feature["id"])).or(get("name")),
            name: get("name"),
            guidance: get("guidance"),
            shape: read_shape(feature),
        }
    };
    Ok(features.iter().map(read).collect())
}

/// A feature's property as text. The property's name may be in any letter case.
fn property(feature: &Value, name: &str) -> Option<String> {
    let mut properties = feature["properties"].as_object()?.iter();
    as_text(properties.find(|(key, _)| key.eq_ignore_ascii_case(name))?.1)
}

/// A JSON string, trimmed, or a whole number as text.
fn as_text(value: &Value) -> Option<String> {
    value.as_str().map(|text| text.trim().into()).or(value.as_u64().map(|n| n.to_string()))
}

/// The shape made of all the polygons in a geometry, feature or collection.
pub(super) fn read_shape(value: &Value) -> Result<Shape, Error> {
    Ok(Shape::new(polygons(value)?)?)
}

fn polygons(value: &Value) -> Result<Vec<Vec<Vec<Place>>>, Error> {
    let all = |key: &str| {
        let members = value[key].as_array().into_iter().flatten();
        Ok(members.map(polygons).collect::<Result<Vec<_>, _>>()?.concat())
    };
    match value["type"].as_str() {
        Some("Polygon") => {
            polygon(&value["coordinates"]).map(|p| vec![p]).ok_or(Error::InvalidCoordinates)
        }
        Some("MultiPolygon") => {
            read_array(&value["coordinates"], polygon).ok_or(Error::InvalidCoordinates)
        }
        Some("Feature") => polygons(&value["geometry"]),
        Some("FeatureCollection") => all("features"),
        Some("GeometryCollection") => all("geometries"),
        _ => Err(Error::UnsupportedGeometry),
    }
}

fn polygon(rings: &Value) -> Option<Vec<Vec<Place>>> {
    read_array(rings, |ring| {
        read_array(ring, |place| Some([place[0].as_f64()?, place[1].as_f64()?]))
    })
}

/// Reads every element of a JSON array. `None` if the value is no array or an element is bad.
fn read_array<T>(array: &Value, read: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    array.as_array()?.iter().map(read).collect()
}
