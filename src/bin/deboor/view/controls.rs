//! What the mouse and the keys do to the camera and the style.

use std::f64::consts::{FRAC_PI_2, PI};

use clap::ValueEnum;
use deboor::glam::DVec2;
use deboor::render::{Camera, Scene, Style};
use winit::event::{MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{Key, NamedKey};

use crate::render::options::{ISO_CURVES, Mode, ZOOMS};

/// The turn for a drag from the top of the window to the bottom, and for an arrow key.
const DRAG_TURN: f64 = PI;
const KEY_TURN: f64 = PI / 12.0;
/// The zoom for a notch of the wheel, and the pixels of a touchpad that count as one.
const NOTCH: f64 = 1.2;
const NOTCH_PIXELS: f64 = 40.0;
const PIXEL_ERRORS: [f64; 2] = [1.0 / 64.0, 64.0];

/// What an event calls for.
#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Redraw,
    Frame,
    Reset,
    PrintCamera,
    Quit,
}

pub struct Controls {
    pub camera: Camera,
    pub style: Style,
    /// The camera as it was before any zooming.
    home: Camera,
    iso_curves: u32,
    cursor: DVec2,
    held: Option<MouseButton>,
    has_shift: bool,
}

impl Controls {
    pub fn new(camera: Camera, style: Style) -> Self {
        let iso_curves = if style.iso_curves > 0 { style.iso_curves } else { ISO_CURVES };
        let (home, cursor) = (camera, DVec2::ZERO);
        Self { camera, style, home, iso_curves, cursor, held: None, has_shift: false }
    }

    pub fn reset(&mut self, camera: Camera) {
        (self.camera, self.home) = (camera, camera);
    }

    /// Keeps the direction of view.
    pub fn frame(&mut self, scene: &Scene, size: [u32; 2]) {
        self.camera.field_of_view = self.home.field_of_view.max(Camera::default().field_of_view);
        self.reset(scene.framed(self.camera, &self.style, size));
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
                self.held = state.is_pressed().then_some(button)
            }
            WindowEvent::CursorMoved { position, .. } => {
                // In heights of the window, from its middle, with y up.
                let cursor =
                    (DVec2::new(position.x, position.y) - 0.5 * size) / DVec2::new(size.y, -size.y);
                let step = cursor - std::mem::replace(&mut self.cursor, cursor);
                return self.held.map(|button| self.drag(button, step));
            }
            WindowEvent::MouseWheel { delta, .. } => {
                let notches = match delta {
                    MouseScrollDelta::LineDelta(_, lines) => f64::from(lines),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / NOTCH_PIXELS,
                };
                self.zoom(notches, self.cursor);
                return Some(Action::Redraw);
            }
            WindowEvent::KeyboardInput { ref event, is_synthetic: false, .. }
                if event.state.is_pressed() =>
            {
                return self.press(&event.logical_key);
            }
            _ => {}
        }
        None
    }

    fn drag(&mut self, button: MouseButton, step: DVec2) -> Action {
        if button == MouseButton::Left && !self.has_shift {
            self.orbit(-DRAG_TURN * step);
        } else {
            self.pan(-step);
        }
        Action::Redraw
    }

    fn press(&mut self, key: &Key) -> Option<Action> {
        match key {
            Key::Named(NamedKey::Escape) => return Some(Action::Quit),
            Key::Named(NamedKey::ArrowLeft) => self.orbit(KEY_TURN * DVec2::X),
            Key::Named(NamedKey::ArrowRight) => self.orbit(KEY_TURN * DVec2::NEG_X),
            Key::Named(NamedKey::ArrowUp) => self.orbit(KEY_TURN * DVec2::NEG_Y),
            Key::Named(NamedKey::ArrowDown) => self.orbit(KEY_TURN * DVec2::Y),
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
            'n' => style.control_net ^= true,
            'i' => style.iso_curves = self.iso_curves - style.iso_curves,
            'o' => self.camera.orthographic ^= true,
            '[' => style.pixel_error = (0.5 * style.pixel_error).max(PIXEL_ERRORS[0]),
            ']' => style.pixel_error = (2.0 * style.pixel_error).min(PIXEL_ERRORS[1]),
            '+' | '=' => self.zoom(1.0, DVec2::ZERO),
            '-' => self.zoom(-1.0, DVec2::ZERO),
            digit => {
                let index = digit.to_digit(10)?.checked_sub(1)?;
                style.mode = (*Mode::value_variants().get(index as usize)?).into();
            }
        }
        Some(Action::Redraw)
    }

    fn orbit(&mut self, turn: DVec2) {
        self.camera.azimuth += turn.x;
        self.camera.elevation = (self.camera.elevation + turn.y).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    fn pan(&mut self, step: DVec2) {
        self.camera.target += self.camera.axes() * (self.camera.height() * step).extend(0.0);
    }

    /// In by the lens, and out by stepping back. Whatever is at `fixed`, at the target's distance,
    /// stays where it is in the window.
    fn zoom(&mut self, notches: f64, fixed: DVec2) {
        let old = self.home.height() / self.camera.height();
        let new = (old * NOTCH.powf(notches)).clamp(ZOOMS[0], ZOOMS[1]);
        self.pan((1.0 - old / new) * fixed);
        self.camera.field_of_view = self.home.field_of_view;
        self.camera.zoom(new.max(1.0));
        self.camera.distance = self.home.distance / new.min(1.0);
    }

    /// The flags with which `render` takes the same picture.
    pub fn camera_flags(&self) -> String {
        let Camera { target, up, field_of_view, orthographic, .. } = self.camera;
        let [eye, target] = [self.camera.eye(), target].map(|p| format!("{},{},{}", p.x, p.y, p.z));
        let (up, fov) = (["x", "y", "z"][up.max_position()], field_of_view.to_degrees() as f32);
        let rays = if orthographic { " --orthographic" } else { "" };
        format!("--eye {eye} --target {target} --up {up} --fov {fov}{rays}\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zooming_keeps_the_point_under_the_cursor_and_comes_back() {
        let (home, cursor) = (Camera::default(), DVec2::new(0.3, -0.2));
        let under = |camera: &Camera| {
            camera.target + camera.axes() * (camera.height() * cursor).extend(0.0)
        };
        let mut controls = Controls::new(home, Style::default());
        for notches in [5.0, -9.0, 4.0] {
            controls.zoom(notches, cursor);
            assert!(under(&controls.camera).distance(under(&home)) < 1e-12);
        }
        assert!(controls.camera.eye().distance(home.eye()) < 1e-12);
    }
}
