//! The demo in a window or on a web page's canvas.

use std::error::Error;
use std::sync::Arc;

use mipchain::wgpu::{self, CurrentSurfaceTexture};
use mipchain::{HostChain, io};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop, EventLoopProxy};
use winit::keyboard::{Key, NamedKey};
use winit::window::{Window, WindowId};

use crate::controls::Controls;
use crate::gpu::{Canvas, Loaded, Painter};
use crate::scene::{self, Textures};

type Outcome<T> = Result<T, Box<dyn Error>>;

pub enum Message {
    /// The device has been opened, which takes a browser a while.
    Ready(Outcome<Box<Viewer>>),
    Dropped(mipchain::Result<HostChain>),
}

pub struct App {
    pub proxy: EventLoopProxy<Message>,
    /// Until the viewer takes them.
    textures: Option<Textures>,
    viewer: Option<Box<Viewer>>,
    pub failure: Option<Box<dyn Error>>,
}

impl App {
    pub fn new(events: &EventLoop<Message>, textures: Textures) -> Self {
        Self { proxy: events.create_proxy(), textures: Some(textures), viewer: None, failure: None }
    }

    fn fail(&mut self, events: &ActiveEventLoop, failure: Box<dyn Error>) {
        #[cfg(target_family = "wasm")]
        crate::web::show_failure(&*failure);
        self.failure = Some(failure);
        events.exit();
    }
}

impl ApplicationHandler<Message> for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some(textures) = self.textures.take() else { return };
        let attributes = Window::default_attributes().with_title("mipchain");
        #[cfg(not(target_family = "wasm"))]
        let attributes = attributes.with_inner_size(winit::dpi::LogicalSize::new(1024, 640));
        #[cfg(target_family = "wasm")]
        let attributes =
            winit::platform::web::WindowAttributesExtWebSys::with_append(attributes, true);
        let (window, proxy) = (events.create_window(attributes), self.proxy.clone());
        let instance = wgpu::InstanceDescriptor::new_with_display_handle_from_env(Box::new(
            events.owned_display_handle(),
        ));
        let open = async move {
            let viewer = async {
                // A browser with no WebGPU gets WebGL2.
                let instance = wgpu::util::new_instance_with_webgpu_detection(instance).await;
                Viewer::new(Arc::new(window?), instance, textures).await
            };
            // This fails only if the loop has ended, and then nobody is waiting.
            let _ = proxy.send_event(Message::Ready(viewer.await));
        };
        #[cfg(not(target_family = "wasm"))]
        pollster::block_on(open);
        #[cfg(target_family = "wasm")]
        wasm_bindgen_futures::spawn_local(open);
    }

    fn user_event(&mut self, events: &ActiveEventLoop, message: Message) {
        match (message, &mut self.viewer) {
            (Message::Ready(Ok(viewer)), slot) => slot.insert(viewer).window.request_redraw(),
            (Message::Ready(Err(failure)), _) => self.fail(events, failure),
            (Message::Dropped(picture), Some(viewer)) => viewer.show(picture),
            (Message::Dropped(_), None) => {}
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(viewer) = &mut self.viewer else { return };
        match event {
            WindowEvent::CloseRequested => events.exit(),
            WindowEvent::KeyboardInput { event, .. } if event.state.is_pressed() => {
                match event.logical_key.as_ref() {
                    Key::Named(NamedKey::Escape) if cfg!(not(target_family = "wasm")) => {
                        events.exit()
                    }
                    Key::Named(NamedKey::F5) => viewer.screen = None,
                    key => viewer.controls.press(key),
                }
                viewer.window.request_redraw();
            }
            WindowEvent::DroppedFile(path) => {
                self.user_event(events, Message::Dropped(io::load(path)))
            }
            WindowEvent::Resized(_) | WindowEvent::Occluded(false) => {
                viewer.window.request_redraw()
            }
            WindowEvent::RedrawRequested => {
                if let Err(failure) = viewer.draw() {
                    self.fail(events, failure);
                }
            }
            _ => {}
        }
    }
}

pub struct Viewer {
    window: Arc<Window>,
    instance: wgpu::Instance,
    adapter: wgpu::Adapter,
    painter: Painter,
    textures: Textures,
    loaded: Loaded,
    controls: Controls,
    /// `None` after a loss, until the next frame makes another.
    screen: Option<wgpu::Surface<'static>>,
    /// What suits the surface's current size.
    fitted: Option<Fitted>,
    complaint: Option<String>,
}

struct Fitted {
    size: [u32; 2],
    canvas: Canvas,
    view_format: wgpu::TextureFormat,
    blitter: wgpu::util::TextureBlitter,
}

impl Viewer {
    async fn new(
        window: Arc<Window>,
        instance: wgpu::Instance,
        textures: Textures,
    ) -> Outcome<Box<Self>> {
        let screen = instance.create_surface(window.clone())?;
        let options =
            wgpu::RequestAdapterOptions { compatible_surface: Some(&screen), ..Default::default() };
        let adapter = instance.request_adapter(&options).await?;
        let descriptor =
            wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
        let painter = Painter::new(&adapter.request_device(&descriptor).await?);
        let loaded = painter.load(&textures, &scene::options())?;
        println!(
            "adapter: {} ({}), {:?} route",
            adapter.get_info().name,
            adapter.get_info().backend,
            loaded.route
        );
        let (controls, screen) = (Controls::default(), Some(screen));
        Ok(Box::new(Self {
            window,
            instance,
            adapter,
            painter,
            textures,
            loaded,
            controls,
            screen,
            fitted: None,
            complaint: None,
        }))
    }

    /// Puts a picture on the sign, or says why not.
    fn show(&mut self, picture: mipchain::Result<HostChain>) {
        let outcome = picture.and_then(|picture| {
            let textures = scene::textures(Some(picture))?;
            (self.loaded, self.textures) =
                (self.painter.load(&textures, &scene::options())?, textures);
            Ok(())
        });
        self.complaint = outcome
            .inspect_err(|error| eprintln!("{error}"))
            .err()
            .map(|_| "cannot use that file".to_owned());
        self.window.request_redraw();
    }

    fn fit(&self, screen: &wgpu::Surface<'_>, size: [u32; 2]) -> Outcome<Fitted> {
        let mut config = screen
            .get_default_config(&self.adapter, size[0], size[1])
            .ok_or("the adapter cannot draw to this window")?;
        // A canvas has no sRGB format, only sRGB views.
        let formats = screen.get_capabilities(&self.adapter).formats;
        config.format =
            formats.into_iter().find(wgpu::TextureFormat::has_srgb_suffix).unwrap_or(config.format);
        let view_format = config.format.add_srgb_suffix();
        config.view_formats.extend(Some(view_format).filter(|&format| format != config.format));
        screen.configure(&self.painter.device, &config);
        let blitter = wgpu::util::TextureBlitter::new(&self.painter.device, view_format);
        Ok(Fitted { size, canvas: self.painter.canvas(size)?, view_format, blitter })
    }

    fn draw(&mut self) -> Outcome<()> {
        let largest = self.painter.device.limits().max_texture_dimension_2d;
        let size = <[u32; 2]>::from(self.window.inner_size()).map(|side| side.min(largest));
        if size.contains(&0) {
            return Ok(());
        }
        let (screen, fitted) = match self.screen.take() {
            Some(screen) => (screen, self.fitted.take().filter(|fitted| fitted.size == size)),
            None => (self.instance.create_surface(self.window.clone())?, None),
        };
        let fitted = fitted.map_or_else(|| self.fit(&screen, size), Ok)?;
        let (keeps_screen, keeps_fit) = match screen.get_current_texture() {
            CurrentSurfaceTexture::Success(frame) => {
                self.present(frame, &fitted).map(|()| (true, true))?
            }
            CurrentSurfaceTexture::Suboptimal(frame) => {
                self.present(frame, &fitted).map(|()| (true, false))?
            }
            CurrentSurfaceTexture::Occluded => (true, true),
            missed => {
                self.window.request_redraw();
                (!matches!(missed, CurrentSurfaceTexture::Lost), false)
            }
        };
        (self.screen, self.fitted) = (keeps_screen.then_some(screen), keeps_fit.then_some(fitted));
        Ok(())
    }

    fn present(&self, frame: wgpu::SurfaceTexture, fitted: &Fitted) -> Outcome<()> {
        let (device, picture) = (&self.painter.device, fitted.canvas.resolved.texture());
        let shots = self.controls.shots(fitted.size);
        self.painter.draw(&self.loaded, &fitted.canvas, &shots)?;

        let texels = self.textures[0].shape().size();
        let sign = format!(
            "{}×{} at LOD {:.1}",
            texels.width,
            texels.height,
            shots[0].sign_lod(&self.textures)
        );
        let note = self.complaint.as_deref().unwrap_or(&sign);
        let bar = self.controls.bar(note, fitted.size);
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(4 * bar.width()),
            ..Default::default()
        };
        self.painter.queue.write_texture(
            picture.as_image_copy(),
            &bar,
            layout,
            wgpu::Extent3d { height: bar.height(), ..picture.size() },
        );

        let view = frame.texture.create_view(&wgpu::TextureViewDescriptor {
            format: Some(fitted.view_format),
            ..Default::default()
        });
        let mut encoder = device.create_command_encoder(&Default::default());
        fitted.blitter.copy(device, &mut encoder, &picture.create_view(&Default::default()), &view);
        self.painter.queue.submit([encoder.finish()]);
        self.window.pre_present_notify();
        self.painter.queue.present(frame);
        self.window.set_title(&format!("mipchain: {}, {note}", self.controls.summary().join(", ")));
        Ok(())
    }
}
