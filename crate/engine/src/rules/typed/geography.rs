//! Points on the globe, and GeoJSON as RFC 7946 has it.

use serde_json::Value;

/// A point in one of the formats of Table Schema, as `lon,lat`.
pub fn point(text: &str, format: Option<&str>) -> Option<String> {
    let number = |text: &str| text.trim().parse::<f64>().ok();
    let in_json = |value: &Value| value.as_f64().or_else(|| number(value.as_str()?));
    let (lon, lat) = match (format, serde_json::from_str(text)) {
        (None, _) => text.split_once(',').map(|(lon, lat)| (number(lon), number(lat)))?,
        (Some("array"), Ok(Value::Array(pair))) if pair.len() == 2 => (in_json(&pair[0]), in_json(&pair[1])),
        (Some("object"), Ok(Value::Object(pair))) if pair.len() == 2 => {
            (in_json(pair.get("lon")?), in_json(pair.get("lat")?))
        }
        _ => return None,
    };
    let (lon, lat) = (lon? + 0.0, lat? + 0.0);
    (lon.abs() <= 180.0 && lat.abs() <= 90.0).then(|| format!("{lon},{lat}"))
}

pub fn is_geojson(value: &Value) -> bool {
    let has_box = value.get("bbox").is_none_or(|corners| is_list(corners, 0, Value::is_number));
    has_box
        && match value["type"].as_str() {
            Some("FeatureCollection") => is_list(&value["features"], 0, is_feature),
            Some("Feature") => is_feature(value),
            _ => is_geometry(value),
        }
}

fn is_list(value: &Value, least: usize, is_item: impl Fn(&Value) -> bool) -> bool {
    value.as_array().is_some_and(|items| items.len() >= least && items.iter().all(is_item))
}

fn is_feature(value: &Value) -> bool {
    value["type"] == "Feature"
        && value.get("geometry").is_some_and(|own| own.is_null() || is_geometry(own))
        && value.get("properties").is_some_and(|own| own.is_null() || own.is_object())
}

fn is_geometry(value: &Value) -> bool {
    let is_position = |own: &Value| is_list(own, 2, Value::is_number);
    let is_line = |own: &Value| is_list(own, 2, is_position);
    let is_polygon = |own: &Value| is_list(own, 0, |ring| is_list(ring, 4, is_position));
    let coordinates = &value["coordinates"];
    match value["type"].as_str() {
        Some("Point") => is_position(coordinates),
        Some("MultiPoint") => is_list(coordinates, 0, is_position),
        Some("LineString") => is_line(coordinates),
        Some("MultiLineString") => is_list(coordinates, 0, is_line),
        Some("Polygon") => is_polygon(coordinates),
        Some("MultiPolygon") => is_list(coordinates, 0, is_polygon),
        Some("GeometryCollection") => is_list(&value["geometries"], 0, is_geometry),
        _ => false,
    }
}
