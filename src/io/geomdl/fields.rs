//! Typed values from JSON objects, with errors that name the key.

use serde_json::Value;

use crate::io::error::{Result, malformed};
use crate::io::escape::quoted;
use crate::io::text::{parse_number, to_count};

pub fn field<'a>(object: &'a Value, key: &str) -> Result<&'a Value> {
    match &object[key] {
        Value::Null => malformed!("`{key}` is missing"),
        value => Ok(value),
    }
}

/// The items of a list, or a lone value as a list of one.
pub fn items(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        _ => std::slice::from_ref(value),
    }
}

fn number(value: &Value, key: &str) -> Result<f64> {
    match value.as_f64().or_else(|| parse_number(value.as_str()?.trim())) {
        Some(number) => Ok(number),
        None => malformed!("`{key}` holds {}, which is not a number", quoted(&value.to_string())),
    }
}

pub fn count(object: &Value, key: &str) -> Result<usize> {
    to_count(number(field(object, key)?, key)?, &format!("`{key}`"))
}

/// The numbers of a list, or of lists of lists, in order.
pub fn numbers(object: &Value, key: &str) -> Result<Vec<f64>> {
    fn collect(value: &Value, key: &str, out: &mut Vec<f64>) -> Result<()> {
        match value {
            Value::Array(items) => items.iter().try_for_each(|item| collect(item, key, out)),
            _ => number(value, key).map(|number| out.push(number)),
        }
    }
    let mut out = Vec::new();
    collect(field(object, key)?, key, &mut out).map(|()| out)
}

/// The dimension and the coordinates of a list of points, or of rows of points.
pub fn points(object: &Value, key: &str) -> Result<(usize, Vec<f64>)> {
    fn lengths(list: &[Value], out: &mut Vec<usize>) {
        for item in list.iter().map(items) {
            if item.iter().any(Value::is_array) { lengths(item, out) } else { out.push(item.len()) }
        }
    }
    let mut found = Vec::new();
    lengths(items(field(object, key)?), &mut found);
    if let Some(index) = found.iter().position(|&length| length != found[0]) {
        malformed!(
            "point {index} of `{key}` has {} coordinates, and point 0 has {}",
            found[index],
            found[0]
        );
    }
    Ok((found.first().copied().unwrap_or(0), numbers(object, key)?))
}

/// geomdl's `reversed` flag, which its older versions call `sense`.
pub fn is_reversed(object: &Value) -> Option<bool> {
    let flag =
        |value: &Value| value.as_bool().or(number(value, "").ok().map(|number| number != 0.0));
    flag(&object["reversed"]).or_else(|| flag(&object["sense"]))
}

/// The `type` of an object, in lower case.
pub fn kind(object: &Value) -> String {
    object["type"].as_str().unwrap_or("").trim().to_ascii_lowercase()
}
