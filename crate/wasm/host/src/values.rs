//! Values on their way to and from JavaScript.

use std::io;
use std::ops::Deref;

use js_sys::{Object, Reflect};
use wasm_bindgen::prelude::*;

/// A JavaScript object where the core asks for something that threads could share.
pub struct Unshared<T>(pub T);

// SAFETY: the modules are built without atomics, so each only ever has one thread.
unsafe impl<T> Send for Unshared<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for Unshared<T> {}

impl<T> Deref for Unshared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

pub fn io_error(thrown: JsValue) -> io::Error {
    io::Error::other(String::from(thrown.unchecked_into::<js_sys::Error>().message()))
}

pub fn to_js(value: &impl serde::Serialize) -> Result<JsValue, JsError> {
    Ok(value.serialize(&serde_wasm_bindgen::Serializer::json_compatible())?)
}

pub fn object(fields: &[(&str, &JsValue)]) -> JsValue {
    let object = Object::new();
    for (key, value) in fields {
        Reflect::set(&object, &JsValue::from_str(key), value).expect("a plain object takes any field");
    }
    object.into()
}

pub fn log_panics() {
    std::panic::set_hook(Box::new(|panic| web_sys::console::error_1(&panic.to_string().into())));
}
