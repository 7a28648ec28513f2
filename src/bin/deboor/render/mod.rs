//! `deboor render`: a picture of a model, with no window.

pub mod options;
pub mod section;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use deboor::io::write_file;
use deboor::render::{Picture, Renderer, Scene};

use self::options::{CameraArgs, StyleArgs};
use crate::device::{Device, DeviceArgs};
use crate::input::ModelArgs;
use crate::notes::report;
use crate::output::{check_not_input, shown, tell};

/// Draw a model into a PNG file
///
/// It needs no window, but it does need an adapter; a software one will do.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  deboor render demo:vase -o vase.png
  deboor render demo:solid --mode zebra --azimuth 60 --size 1600x1200 -o zebra.png
  deboor render demo:solid --section y -o inside.png
  deboor render demo:torus --control-net --iso-curves 8 --background transparent -o net.png
  deboor render demo:plate --mode wireframe --target 0.3,0,0.3 --zoom 4 -o close.png")]
pub struct Args {
    #[command(flatten)]
    input: ModelArgs,

    /// A .png file, or - for standard output
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,

    /// The picture's size in pixels, up to 16384 a side and 8192x8192 in area
    #[arg(long, value_name = "WxH", default_value = "1200x900", value_parser = options::size)]
    size: [u32; 2],

    #[command(flatten)]
    device: DeviceArgs,

    #[command(flatten)]
    style: StyleArgs,

    #[command(flatten)]
    camera: CameraArgs,
}

pub fn run(args: Args) -> Result<()> {
    check_extension(&args.output)?;
    check_not_input(&args.output, &[&args.input.model])?;
    set_up(&args.device)?;
    let model = args.input.read()?;
    let context = args.device.adapter.open()?;
    let name = || shown(&args.input.model);
    let mut scene = Scene::new(&context, &model).with_context(name)?;
    let (style, camera) = args.style.with_camera(&args.camera, &scene, args.size);
    let picture = Renderer::new(&context)?.picture(&mut scene, &camera, &style, args.size);
    let picture = picture.with_context(name)?;

    let statistics = scene.statistics()?;
    let mut notes: Vec<String> = scene.notes().iter().map(ToString::to_string).collect();
    notes.extend(match statistics.coarsening {
        1.0 => None,
        f64::INFINITY => Some("only the coarsest mesh fits the device's buffers".to_owned()),
        factor => Some(format!(
            "the finest mesh that can be made for this view is within {:.3} pixels, not {}",
            factor * style.pixel_error,
            style.pixel_error
        )),
    });
    report(&args.input.model, &notes, args.input.strict)?;
    write_file(&args.output, png_of(&picture)?)?;
    if args.output != Path::new("-") {
        let ([width, height], triangles) = (args.size, statistics.triangle_count);
        let (output, adapter) = (shown(&args.output), context.adapter_name());
        tell(format_args!(
            "{output}: {width} x {height}, {triangles} triangles, drawn by {adapter}"
        ));
    }
    Ok(())
}

/// Applies `--threads`, and refuses the one `--device` that cannot draw.
pub fn set_up(device: &DeviceArgs) -> Result<()> {
    if device.device == Device::Cpu {
        bail!(
            "drawing needs an adapter, and --device cpu never loads one; leave it out, and a \
             software driver will serve if there is no GPU"
        );
    }
    device.threads.apply()
}

fn check_extension(output: &Path) -> Result<()> {
    if output.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("png")) {
        bail!("{}: pictures are written as PNG; end the name in .png", shown(output));
    }
    Ok(())
}

fn png_of(picture: &Picture) -> Result<Vec<u8>> {
    let is_opaque = picture.pixels.iter().all(|&[.., alpha]| alpha == u8::MAX);
    let (mut bytes, [width, height]) = (Vec::new(), picture.size);
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(if is_opaque { png::ColorType::Rgb } else { png::ColorType::Rgba });
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer_with_size(1 << 16)?;
    let channels = if is_opaque { 3 } else { 4 };
    for row in picture.pixels.chunks_exact(width as usize) {
        stream.write_all(
            &row.iter().flat_map(|pixel| &pixel[..channels]).copied().collect::<Vec<_>>(),
        )?;
    }
    stream.finish()?;
    writer.finish()?;
    Ok(bytes)
}
