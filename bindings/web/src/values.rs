//! Plain JavaScript objects and arrays.

use js_sys::{Array, Object, Reflect};
use wasm_bindgen::prelude::*;

/// An object with these fields, each of a type that converts to a `JsValue`.
macro_rules! object {
    ($($key:ident: $value:expr),* $(,)?) => {
        $crate::values::with_fields(&[$((stringify!($key), $value.into())),*])
    };
}
pub(crate) use object;

pub fn with_fields(fields: &[(&str, JsValue)]) -> JsValue {
    let object = JsValue::from(Object::new());
    for (key, value) in fields {
        Reflect::set(&object, &(*key).into(), value).expect("a new object takes any field");
    }
    object
}

pub fn list<T: Into<JsValue>>(items: impl IntoIterator<Item = T>) -> JsValue {
    items.into_iter().map(Into::into).collect::<Array>().into()
}

pub fn or_null(value: Option<impl Into<JsValue>>) -> JsValue {
    value.map_or(JsValue::NULL, Into::into)
}
