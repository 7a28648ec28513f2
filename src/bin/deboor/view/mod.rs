//! `deboor view`: a model in a window.

mod args;
mod controls;
mod names;
mod screen;
mod viewer;
mod watch;

use std::sync::Arc;

use anyhow::{Result, anyhow};
use deboor::model::Model;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop, EventLoopProxy};
use winit::window::WindowId;

pub use self::args::Args;
use self::viewer::{Message, Viewer};
use self::watch::Watch;

struct App {
    args: Arc<Args>,
    messages: EventLoopProxy<Message>,
    /// What is needed to open the window, until it is open.
    start: Option<(Model, Watch)>,
    viewer: Option<Viewer>,
    outcome: Result<()>,
}

pub fn run(args: Args) -> Result<()> {
    crate::render::set_up(&args.device)?;
    let watch = Watch::new(&args.input.model);
    let start = Some((args.input.read()?, watch));
    let events = EventLoop::with_user_event().build().map_err(|error| {
        // The cause follows the place in winit's source that it comes from.
        let text = error.to_string();
        let cause = text.split_once(".rs:").and_then(|(_, rest)| rest.split_once(": "));
        let cause = cause.map_or(&*text, |(_, cause)| cause).trim_end_matches('.');
        anyhow!("cannot open a window: {cause}; `deboor render` draws without one")
    })?;
    let (args, messages) = (Arc::new(args), events.create_proxy());
    let mut app = App { args, messages, start, viewer: None, outcome: Ok(()) };
    events.run_app(&mut app)?;
    app.outcome
}

impl App {
    /// Lets the viewer act, and ends the program if it fails.
    fn with_viewer(
        &mut self,
        events: &ActiveEventLoop,
        act: impl FnOnce(&mut Viewer) -> Result<()>,
    ) {
        if let Some(Err(error)) = self.viewer.as_mut().map(act) {
            self.fail(events, error);
        }
    }

    fn fail(&mut self, events: &ActiveEventLoop, error: anyhow::Error) {
        (self.viewer, self.outcome) = (None, Err(error));
        events.exit();
    }
}

impl ApplicationHandler<Message> for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some((model, watch)) = self.start.take() else { return };
        match Viewer::open(events, self.args.clone(), self.messages.clone(), &model, watch) {
            Ok(viewer) => self.viewer = Some(viewer),
            Err(error) => self.fail(events, error),
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        self.with_viewer(events, |viewer| viewer.handle(events, &event));
    }

    fn user_event(&mut self, events: &ActiveEventLoop, message: Message) {
        self.with_viewer(events, |viewer| viewer.receive(message));
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        self.with_viewer(events, |viewer| viewer.rest(events));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The surface must go while the connection to the display is still open.
        self.viewer = None;
    }
}
