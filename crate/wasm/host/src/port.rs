//! One end of a channel between two workers. A message is a text and some buffers, which are moved, not copied.

use std::io;

use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::{MessageChannel, MessageEvent, MessagePort};

use crate::values::{Unshared, io_error};

/// Dropping it closes the channel.
pub struct Port {
    port: Unshared<MessagePort>,
    _listener: Unshared<Closure<dyn FnMut(MessageEvent)>>,
}

impl Port {
    pub fn new(port: MessagePort, mut hear: impl FnMut(String, Vec<Vec<u8>>) + 'static) -> Self {
        let listener = Closure::new(move |event: MessageEvent| {
            let message: Array = event.data().unchecked_into();
            let parts = message.iter().skip(1).map(|part| part.unchecked_into::<Uint8Array>().to_vec());
            hear(message.get(0).as_string().unwrap_or_default(), parts.collect());
        });
        port.set_onmessage(Some(listener.as_ref().unchecked_ref()));
        Self { port: Unshared(port), _listener: Unshared(listener) }
    }

    /// Also gives the other end.
    pub fn open(hear: impl FnMut(String, Vec<Vec<u8>>) + 'static) -> io::Result<(Self, MessagePort)> {
        let channel = MessageChannel::new().map_err(io_error)?;
        Ok((Self::new(channel.port1(), hear), channel.port2()))
    }

    pub fn send(&self, text: &str, parts: &[Vec<u8>]) -> io::Result<()> {
        let (message, moved) = (Array::of1(&text.into()), Array::new());
        for part in parts.iter().map(|part| Uint8Array::from(&part[..])) {
            moved.push(&part.buffer());
            message.push(&part);
        }
        self.port.post_message_with_transferable(&message, &moved).map_err(io_error)
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        self.port.set_onmessage(None);
        self.port.close();
    }
}
