//! The flags that `render` and `view` share: the camera and the style.

use deboor::glam::DVec3;
use deboor::model::Color;
use deboor::render::{Camera, Orbit, Picture, Scene, Style, Viewpoint};

use super::section::Plane;
use crate::flags::{finite, point, positive};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Mode {
    /// The model's colors under studio lights
    Shaded,
    /// The edges of the triangles
    Wireframe,
    /// The unit normal as red, green and blue
    Normal,
    /// Mean curvature: red is convex, blue concave
    Curvature,
    /// Gaussian curvature: red on domes and bowls, blue on saddles
    Gaussian,
    /// Reflected stripes, which show where the surface is not smooth
    Zebra,
}

impl From<Mode> for deboor::render::Mode {
    fn from(mode: Mode) -> Self {
        match mode {
            Mode::Shaded => Self::Shaded,
            Mode::Wireframe => Self::Wireframe,
            Mode::Normal => Self::Normal,
            Mode::Curvature => Self::Curvature,
            Mode::Gaussian => Self::Gaussian,
            Mode::Zebra => Self::Zebra,
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Edges {
    /// Of solids and of models with several trimmed faces, when shaded
    Auto,
    /// Of every face, in every mode
    All,
    /// None
    None,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Axis {
    X,
    Y,
    Z,
}

#[derive(Clone, Copy)]
struct Background(Option<[Color; 2]>);

/// The iso-curves' divisions when no number is given.
pub const ISO_CURVES: u32 = 12;

#[derive(clap::Args)]
#[command(next_help_heading = "Style")]
pub struct StyleArgs {
    /// What the color of a face shows
    #[arg(long, value_enum, default_value_t = Mode::Shaded)]
    mode: Mode,

    /// Which edges are drawn as lines
    #[arg(long, value_enum, default_value_t = Edges::Auto)]
    edges: Edges,

    /// Cut the model open: x, y or z through its middle, z=2.5 at a place, +x or -x to choose the side
    /// that goes, or a normal such as 1,1,0=3
    #[arg(long, value_name = "PLANE", value_parser = Plane::parse, allow_hyphen_values = true)]
    section: Option<Plane>,

    /// Draw the control points and their net
    #[arg(long)]
    control_net: bool,

    /// Draw iso-curves that divide each axis of a surface into N parts [default: 12]
    #[arg(long, value_name = "N", num_args = 0..=1, value_parser = clap::value_parser!(u32).range(0..=10_000))]
    iso_curves: Option<Option<u32>>,

    /// How far triangles may be from the model, in pixels
    #[arg(long, value_name = "PIXELS", default_value_t = Style::default().pixel_error,
          value_parser = positive, allow_negative_numbers = true)]
    pixel_error: f64,

    /// studio, white, black, transparent, or a color such as '#20242c'
    #[arg(long, value_name = "COLOR", default_value = "studio", value_parser = background)]
    background: Background,

    /// The radius of curvature whose color has half strength [default: 1/6 of the diagonal]
    #[arg(long, value_name = "R", value_parser = positive, allow_negative_numbers = true)]
    curvature_radius: Option<f64>,
}

impl StyleArgs {
    /// The style, and the camera that frames what it shows.
    pub fn with_camera(
        &self,
        camera: &CameraArgs,
        scene: &Scene,
        size: [u32; 2],
    ) -> (Style, Camera) {
        let mut style = self.style();
        let camera = camera.camera(scene, &style, size);
        style.section = self.section.map(|plane| plane.section(scene, &camera));
        (style, camera)
    }

    fn style(&self) -> Style {
        let mut style = Style::default();
        style.edges = match self.edges {
            Edges::Auto => deboor::render::Edges::Auto,
            Edges::All => deboor::render::Edges::All,
            Edges::None => deboor::render::Edges::None,
        };
        style.mode = self.mode.into();
        style.control_net = self.control_net;
        style.iso_curves = self.iso_curves.map_or(0, |count| count.unwrap_or(ISO_CURVES));
        style.pixel_error = self.pixel_error;
        style.background = self.background.0;
        style.curvature_radius = self.curvature_radius;
        style
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Camera")]
pub struct CameraArgs {
    /// Degrees around the up axis; at 0, x points right [default: 30, or face on to a flat model]
    #[arg(long, value_name = "DEG", value_parser = finite, allow_negative_numbers = true)]
    azimuth: Option<f64>,

    /// Degrees above the level [default: 25; 42 for a low model; face on to a flat one]
    #[arg(long, value_name = "DEG", value_parser = finite, allow_negative_numbers = true)]
    elevation: Option<f64>,

    /// How many times to magnify the framed model
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = zoom,
          allow_negative_numbers = true)]
    zoom: f64,

    /// The point in the middle of the picture [default: the middle of the model]
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    target: Option<DVec3>,

    /// Where the camera is, in place of the angles
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true,
          conflicts_with_all = ["azimuth", "elevation"])]
    eye: Option<DVec3>,

    /// The axis that points up
    #[arg(long, value_enum, value_name = "AXIS", default_value_t = Axis::Z)]
    up: Axis,

    /// Degrees from the top of the picture to the bottom [default: 30]
    #[arg(long, value_name = "DEG", value_parser = field_of_view, allow_negative_numbers = true)]
    fov: Option<f64>,

    /// Parallel rays instead of perspective
    #[arg(long)]
    orthographic: bool,
}

impl CameraArgs {
    pub fn camera(&self, scene: &Scene, style: &Style, size: [u32; 2]) -> Camera {
        let mut viewpoint = Viewpoint::default();
        viewpoint.azimuth = self.azimuth.map(f64::to_radians);
        viewpoint.elevation = self.elevation.map(f64::to_radians);
        viewpoint.field_of_view = self.fov.map(f64::to_radians);
        viewpoint.up = DVec3::AXES[self.up as usize];
        (viewpoint.target, viewpoint.eye) = (self.target, self.eye);
        (viewpoint.zoom, viewpoint.orthographic) = (self.zoom, self.orthographic);
        viewpoint.camera(scene, style, size)
    }
}

pub fn size(text: &str) -> Result<[u32; 2], String> {
    let sides = text.split(['x', 'X']).map(|side| side.trim().parse().ok());
    let size = match sides.collect::<Option<Vec<u32>>>().as_deref() {
        Some(&[side]) => [side; 2],
        Some(&[width, height]) => [width, height],
        _ => return Err("expected a width and a height in pixels, such as 1600x900".into()),
    };
    Picture::check_size(size).map(|()| size).map_err(|error| error.to_string())
}

fn zoom(text: &str) -> Result<f64, String> {
    let (least, most) = Orbit::ZOOMS.into_inner();
    let zoom = finite(text).ok().filter(|zoom| (least..=most).contains(zoom));
    zoom.ok_or_else(|| format!("expected a number from {least} to {most}"))
}

fn field_of_view(text: &str) -> Result<f64, &'static str> {
    positive(text).ok().filter(|&angle| angle < 180.0).ok_or("expected an angle between 0 and 180")
}

fn background(text: &str) -> Result<Background, &'static str> {
    let digits = match text {
        "studio" => return Ok(Background(Style::default().background)),
        "transparent" => return Ok(Background(None)),
        "white" => "ffffff",
        "black" => "000000",
        color => color.strip_prefix('#').unwrap_or(color),
    };
    let is_color = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let number = u32::from_str_radix(digits, 16).ok().filter(|_| is_color);
    let [_, color @ ..] =
        number.ok_or("expected studio, white, black, transparent or #RRGGBB")?.to_be_bytes();
    Ok(Background(Some([color.map(|byte| f32::from(byte) / 255.0); 2])))
}
