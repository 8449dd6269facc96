//! The demo's entry in a browser. `index.html` passes it dropped files.

use std::cell::OnceCell;
use std::error::Error;

use wasm_bindgen::prelude::wasm_bindgen;
use winit::event_loop::{EventLoop, EventLoopProxy};
use winit::platform::web::EventLoopExtWebSys as _;

use crate::scene;
use crate::window::{App, Message};

thread_local! {
    static PROXY: OnceCell<EventLoopProxy<Message>> = const { OnceCell::new() };
}

pub fn run() -> Result<(), Box<dyn Error>> {
    std::panic::set_hook(Box::new(|panic| show_failure(panic)));
    let events = EventLoop::with_user_event().build()?;
    let app = App::new(&events, scene::textures(None)?);
    PROXY.with(|proxy| _ = proxy.set(app.proxy.clone()));
    events.spawn_app(app);
    Ok(())
}

#[wasm_bindgen]
pub fn drop_file(bytes: &[u8]) {
    let picture = mipchain::io::read(bytes, &mipchain::io::Limits::default());
    PROXY
        .with(|proxy| proxy.get().map(|proxy| proxy.send_event(Message::Dropped(picture)).is_ok()));
}

pub fn show_failure(failure: &dyn std::fmt::Display) {
    let text = format!("The demo needs WebGPU or WebGL2, and stopped: {failure}");
    web_sys::console::error_1(&text.as_str().into());
    if let Some(body) = web_sys::window().and_then(|window| window.document()?.body()) {
        body.set_text_content(Some(&text));
    }
}
