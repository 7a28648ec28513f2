//! What the mouse and the keys do to the camera and the style.

use std::f64::consts::PI;

use clap::ValueEnum;
use deboor::glam::{DVec2, DVec3};
use deboor::render::{Camera, Edges, Mode as Shading, Orbit, Scene, Style};
use winit::event::{MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{Key, NamedKey};

use crate::render::options::{ISO_CURVES, Mode};
use crate::render::section::Plane;

/// The turn for a drag from the top of the window to the bottom, and for an arrow key.
const DRAG_TURN: f64 = PI;
const KEY_TURN: f64 = PI / 12.0;
/// The zoom for a notch of the wheel, and the pixels of a touchpad that count as one.
const NOTCH: f64 = 1.2;
const NOTCH_PIXELS: f64 = 40.0;
const PIXEL_ERRORS: [f64; 2] = [1.0 / 64.0, 64.0];
/// A press that moves no further than this, in pixels, is a click.
const CLICK_PIXELS: f64 = 3.0;
/// A key moves the section by this share of the window's height.
const SECTION_STEP: f64 = 0.02;

/// What an event calls for.
#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Redraw,
    Frame,
    Reset,
    NextSection,
    Name,
    Hide,
    ShowAll,
    PrintCamera,
    Quit,
}

pub struct Controls {
    pub orbit: Orbit,
    pub style: Style,
    iso_curves: u32,
    /// The axis of the last section that a key made.
    section_axis: Option<usize>,
    /// In heights of the window, from its middle, with y up.
    cursor: DVec2,
    /// The point of the model that orbits and zooms leave where it is in the window.
    pivot: Option<DVec3>,
    /// The button that is down, and how many pixels it has been dragged.
    held: Option<(MouseButton, f64)>,
    has_shift: bool,
}

impl Controls {
    pub fn new(camera: Camera, style: Style) -> Self {
        let iso_curves = if style.iso_curves > 0 { style.iso_curves } else { ISO_CURVES };
        let (orbit, cursor, section_axis, pivot) = (Orbit::new(camera), DVec2::ZERO, None, None);
        Self { orbit, style, iso_curves, section_axis, cursor, pivot, held: None, has_shift: false }
    }

    /// Cuts across the next axis, or across none after z.
    pub fn next_section(&mut self, scene: &Scene) {
        self.section_axis = match (self.style.section, self.section_axis) {
            (None, _) => Some(0),
            (_, axis) => axis.map(|axis| axis + 1).filter(|&axis| axis < 3),
        };
        self.style.section =
            self.section_axis.map(|axis| Plane::across(axis).section(scene, &self.orbit.camera));
    }

    /// The pixel under the cursor, if that is in the window.
    pub fn pixel(&self, size: [u32; 2]) -> Option<[u32; 2]> {
        let size = DVec2::from(size.map(f64::from));
        let pixel = 0.5 * size + self.cursor * DVec2::new(size.y, -size.y);
        (pixel.cmpge(DVec2::ZERO) & pixel.cmplt(size)).all().then(|| pixel.as_uvec2().into())
    }

    /// Whether an event starts an orbit or a zoom, and so needs the point under the cursor first.
    pub fn needs_pivot(&self, event: &WindowEvent) -> bool {
        match event {
            WindowEvent::MouseInput { state, .. } => state.is_pressed(),
            WindowEvent::MouseWheel { .. } => self.pivot.is_none(),
            _ => false,
        }
    }

    /// With nothing under the cursor, the pivot is as far away as the target.
    pub fn set_pivot(&mut self, under_cursor: Option<DVec3>, event: &WindowEvent) {
        let aside =
            self.orbit.camera.axes() * (self.orbit.camera.height() * self.cursor).extend(0.0);
        let is_zoom = matches!(event, WindowEvent::MouseWheel { .. });
        self.pivot = under_cursor.or(is_zoom.then_some(self.orbit.camera.target + aside));
    }

    pub fn handle(&mut self, event: &WindowEvent, size: [u32; 2]) -> Option<Action> {
        let size = DVec2::from(size.map(f64::from));
        match *event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => return Some(Action::Quit),
            WindowEvent::Resized(_) | WindowEvent::Occluded(false) => return Some(Action::Redraw),
            WindowEvent::ModifiersChanged(modifiers) => {
                self.has_shift = modifiers.state().shift_key()
            }
            WindowEvent::MouseInput { state, button, .. } => {
                let released =
                    std::mem::replace(&mut self.held, state.is_pressed().then_some((button, 0.0)));
                let is_click = |(button, way)| button == MouseButton::Left && way <= CLICK_PIXELS;
                return released.is_some_and(is_click).then_some(Action::Name);
            }
            WindowEvent::CursorMoved { position, .. } => {
                let cursor =
                    (DVec2::new(position.x, position.y) - 0.5 * size) / DVec2::new(size.y, -size.y);
                let step = cursor - std::mem::replace(&mut self.cursor, cursor);
                self.pivot = self.pivot.filter(|_| self.held.is_some());
                let (button, way) = self.held?;
                self.held = Some((button, way + size.y * step.length()));
                return Some(self.drag(button, step));
            }
            WindowEvent::MouseWheel { delta, .. } => {
                let notches = match delta {
                    MouseScrollDelta::LineDelta(_, lines) => f64::from(lines),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / NOTCH_PIXELS,
                };
                self.zoom(notches);
                return Some(Action::Redraw);
            }
            WindowEvent::KeyboardInput { ref event, is_synthetic: false, .. }
                if event.state.is_pressed() =>
            {
                self.pivot = None;
                return self.press(&event.logical_key);
            }
            _ => {}
        }
        None
    }

    fn drag(&mut self, button: MouseButton, step: DVec2) -> Action {
        if button == MouseButton::Left && !self.has_shift {
            self.turn(-DRAG_TURN * step);
        } else {
            self.orbit.pan(step, self.pivot());
        }
        Action::Redraw
    }

    fn press(&mut self, key: &Key) -> Option<Action> {
        match key {
            Key::Named(NamedKey::Escape) => return Some(Action::Quit),
            Key::Named(NamedKey::ArrowLeft) => self.turn(KEY_TURN * DVec2::X),
            Key::Named(NamedKey::ArrowRight) => self.turn(KEY_TURN * DVec2::NEG_X),
            Key::Named(NamedKey::ArrowUp) => self.turn(KEY_TURN * DVec2::NEG_Y),
            Key::Named(NamedKey::ArrowDown) => self.turn(KEY_TURN * DVec2::Y),
            Key::Character(text) => return self.type_in(text.chars().next()?.to_ascii_lowercase()),
            _ => return None,
        }
        Some(Action::Redraw)
    }

    fn type_in(&mut self, character: char) -> Option<Action> {
        let style = &mut self.style;
        match character {
            'q' => return Some(Action::Quit),
            'f' => return Some(Action::Frame),
            'r' => return Some(Action::Reset),
            'p' => return Some(Action::PrintCamera),
            's' => return Some(Action::NextSection),
            'h' => return Some(Action::Hide),
            'u' => return Some(Action::ShowAll),
            ',' | '.' => {
                let (section, sign) =
                    (style.section.as_mut()?, if character == '.' { 1.0 } else { -1.0 });
                section.point +=
                    sign * SECTION_STEP * self.orbit.camera.height() * section.normal.normalize();
            }
            'e' => {
                let are_on = style.edges == Edges::All
                    || (style.edges == Edges::Auto && style.mode == Shading::Shaded);
                style.edges = if are_on { Edges::None } else { Edges::All };
            }
            'n' => style.control_net ^= true,
            'i' => style.iso_curves = self.iso_curves - style.iso_curves,
            'o' => self.orbit.camera.orthographic ^= true,
            '[' => style.pixel_error = (0.5 * style.pixel_error).max(PIXEL_ERRORS[0]),
            ']' => style.pixel_error = (2.0 * style.pixel_error).min(PIXEL_ERRORS[1]),
            '+' | '=' => self.zoom(1.0),
            '-' => self.zoom(-1.0),
            digit => {
                let index = digit.to_digit(10)?.checked_sub(1)?;
                style.mode = (*Mode::value_variants().get(index as usize)?).into();
            }
        }
        Some(Action::Redraw)
    }

    fn pivot(&self) -> DVec3 {
        self.pivot.unwrap_or(self.orbit.camera.target)
    }

    fn turn(&mut self, radians: DVec2) {
        self.orbit.turn(radians, self.pivot());
    }

    fn zoom(&mut self, notches: f64) {
        self.orbit.zoom(NOTCH.powf(notches), self.pivot());
    }

    /// The flags with which `render` takes the same picture.
    pub fn camera_flags(&self) -> String {
        let Camera { target, up, field_of_view, orthographic, .. } = self.orbit.camera;
        let text = |p: DVec3| format!("{},{},{}", p.x + 0.0, p.y + 0.0, p.z + 0.0);
        let [eye, target] = [self.orbit.camera.eye(), target].map(text);
        let (up, fov) = (["x", "y", "z"][up.max_position()], field_of_view.to_degrees() as f32);
        let rays = if orthographic { " --orthographic" } else { "" };
        let section = self
            .style
            .section
            .map(|it| format!(" --section {}={}", text(it.normal), it.normal.dot(it.point)));
        format!(
            "--eye {eye} --target {target} --up {up} --fov {fov}{rays}{}\n",
            section.unwrap_or_default()
        )
    }
}
