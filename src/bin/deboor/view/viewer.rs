//! The open window: its frames, its title, and the work that other threads do for it.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result};
use deboor::gpu::Context;
use deboor::model::Model;
use deboor::render::{Orbit, Pick, RenderError, Renderer, Scene, Statistics};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoopProxy};

use super::args::Args;
use super::controls::{Action, Controls};
use super::names::describe;
use super::screen::Screen;
use super::watch::Watch;
use crate::notes::report;
use crate::output::{explained, print, shown, tell};

/// How often the device is asked whether it has finished a frame.
const POLL_INTERVAL: Duration = Duration::from_millis(1);

/// What other threads tell the window.
pub enum Message {
    /// The file has changed.
    Reloaded(Result<Scene>),
    /// The device has finished a frame.
    Drawn(Result<Statistics, RenderError>),
}

pub struct Viewer {
    args: Arc<Args>,
    messages: EventLoopProxy<Message>,
    renderer: Renderer,
    scene: Scene,
    screen: Screen,
    controls: Controls,
    /// The face that was last clicked.
    clicked: Option<String>,
    /// Whether the file, as it is now, could not be shown.
    is_broken: bool,
    /// When the frame that is being timed was begun.
    timed: Option<Instant>,
    /// Whether a later frame was drawn meanwhile, so that the title would be out of date.
    is_title_stale: bool,
}

fn scene_of(args: &Args, context: &Context, model: &Model) -> Result<Scene> {
    let scene = Scene::new(context, model).with_context(|| shown(&args.input.model))?;
    report(&args.input.model, &scene.notes(), args.input.strict).map(|()| scene)
}

impl Viewer {
    pub fn open(
        events: &ActiveEventLoop,
        args: Arc<Args>,
        messages: EventLoopProxy<Message>,
        model: &Model,
        watch: Watch,
    ) -> Result<Self> {
        let screen =
            Screen::open(events, &shown(&args.input.model), args.size, &args.device.adapter)?;
        let scene = scene_of(&args, &screen.context, model)?;
        let (style, camera) = args.style.with_camera(&args.camera, &scene, screen.size());
        let viewer = Self {
            controls: Controls::new(camera, style),
            renderer: Renderer::new(&screen.context)?,
            args,
            messages,
            scene,
            screen,
            clicked: None,
            is_broken: false,
            timed: None,
            is_title_stale: false,
        };
        viewer.screen.window.request_redraw();
        viewer.reload_on_change(watch).map(|()| viewer)
    }

    fn reload_on_change(&self, mut watch: Watch) -> Result<()> {
        let (args, context) = (self.args.clone(), self.screen.context.clone());
        let messages = self.messages.clone();
        let reload = move || args.input.read().and_then(|model| scene_of(&args, &context, &model));
        if watch.has_file() {
            thread::Builder::new().spawn(move || {
                watch.wait_for_change();
                while messages.send_event(Message::Reloaded(reload())).is_ok() {
                    watch.wait_for_change();
                }
            })?;
        }
        Ok(())
    }

    pub fn handle(&mut self, events: &ActiveEventLoop, event: &WindowEvent) -> Result<()> {
        if *event == WindowEvent::RedrawRequested {
            return self.draw();
        }
        if self.controls.needs_pivot(event) {
            let under_cursor = self.pick()?.map(|pick| pick.point);
            self.controls.set_pivot(under_cursor, event);
        }
        let (size, controls) = (self.screen.size(), &mut self.controls);
        let Some(action) = controls.handle(event, size) else { return Ok(()) };
        match action {
            Action::Redraw => {}
            Action::Frame => controls.orbit.frame(&self.scene, &controls.style, size),
            Action::Reset => {
                controls.orbit =
                    Orbit::new(self.args.camera.camera(&self.scene, &controls.style, size));
            }
            Action::NextSection => controls.next_section(&self.scene),
            Action::Name => {
                self.clicked = self.pick()?.map(|pick| describe(self.scene.model(), &pick));
                self.clicked.iter().try_for_each(|line| print(&format!("{line}\n")))?;
            }
            Action::Hide => {
                if let Some(pick) = self.pick()? {
                    self.scene.set_visible(pick.instance, false)?;
                }
            }
            Action::ShowAll => {
                let mut instances = 0..self.scene.model().instances().len();
                instances.try_for_each(|instance| self.scene.set_visible(instance, true))?;
            }
            Action::PrintCamera => print(&controls.camera_flags())?,
            Action::Quit => events.exit(),
        }
        self.screen.window.request_redraw();
        Ok(())
    }

    /// The face under the cursor.
    fn pick(&mut self) -> Result<Option<Pick>, RenderError> {
        let (Controls { orbit, style, .. }, size) = (&self.controls, self.screen.size());
        let Some(pixel) = self.controls.pixel(size) else { return Ok(None) };
        self.renderer.pick(&self.scene, &orbit.camera, style, size, pixel)
    }

    pub fn receive(&mut self, message: Message) -> Result<()> {
        match message {
            Message::Reloaded(Ok(scene)) => {
                (self.scene, self.is_broken, self.clicked) = (scene, false, None);
                tell(format_args!("{}: reloaded", shown(&self.args.input.model)));
            }
            Message::Reloaded(Err(error)) => {
                self.is_broken = true;
                let error = explained(&error);
                tell(format_args!("error: {error}; the last good model is still shown"));
            }
            Message::Drawn(statistics) => {
                let time = self.timed.take().map_or(Duration::ZERO, |begun| begun.elapsed());
                self.screen.window.set_title(&self.title(&statistics?, time));
                if !std::mem::take(&mut self.is_title_stale) {
                    return Ok(());
                }
            }
        }
        self.screen.window.request_redraw();
        Ok(())
    }

    /// Sleeps until the next event, unless the device has a frame to report.
    pub fn rest(&mut self, events: &ActiveEventLoop) -> Result<()> {
        if self.timed.is_some() {
            self.screen.context.poll()?;
        }
        events.set_control_flow(
            self.timed.map_or(ControlFlow::Wait, |_| ControlFlow::wait_duration(POLL_INTERVAL)),
        );
        Ok(())
    }

    fn draw(&mut self) -> Result<()> {
        let Some(target) = self.screen.next_texture()? else { return Ok(()) };
        let (begun, context) = (Instant::now(), &self.screen.context);
        let Controls { orbit: Orbit { camera, .. }, style, .. } = &mut self.controls;
        if let Err(error) = self.scene.prepare(camera, style, self.screen.size()) {
            style.control_net = false;
            tell(format_args!("warning: {}: {error}", shown(&self.args.input.model)));
        }
        let mut encoder = context.device().create_command_encoder(&Default::default());
        self.renderer.record(&mut encoder, &target.texture, &self.scene, camera, style)?;
        context.queue().submit([encoder.finish()]);
        self.screen.window.pre_present_notify();
        context.queue().present(target);
        self.is_title_stale = self.timed.is_some();
        if self.timed.is_none() {
            self.timed = Some(begun);
            let (messages, queue) = (self.messages.clone(), context.queue().clone());
            self.scene.request_statistics(move |statistics| {
                queue.on_submitted_work_done(move || {
                    drop(messages.send_event(Message::Drawn(statistics)))
                });
            })?;
        }
        Ok(())
    }

    fn title(&self, statistics: &Statistics, time: Duration) -> String {
        let (name, style) = (shown(&self.args.input.model), &self.controls.style);
        let state = if self.is_broken { " (cannot be read)" } else { "" };
        let clicked = self.clicked.as_ref().and_then(|line| line.rsplit_once(" at "));
        let clicked = clicked.map(|(face, _)| format!(" | {face}")).unwrap_or_default();
        format!(
            "{name}{state}{clicked} | {} | {} triangles within {:.2} px | {:.1} ms on {}",
            format!("{:?}", style.mode).to_lowercase(),
            statistics.triangle_count,
            statistics.coarsening * style.pixel_error,
            1e3 * time.as_secs_f64(),
            self.screen.context.adapter_name(),
        )
    }
}
