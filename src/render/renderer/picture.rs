//! Pictures in the host's memory, drawn a tile at a time.

use glam::UVec2;

use super::shot::Shot;
use super::{Renderer, texture};
use crate::gpu::block_on;
use crate::render::{Camera, MAX_PICTURE_PIXELS, MAX_PICTURE_SIDE, RenderError, Scene, Style};

/// The side of a tile: the least that devices allow, and 160 MiB with its samples and depths.
const TILE: u32 = 2048;
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;

type Pixel = [u8; 4];

/// A picture in the host's memory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Picture {
    /// The width and the height.
    pub size: [u32; 2],
    /// Row by row from the top: red, green and blue in sRGB, and alpha, not premultiplied.
    pub pixels: Vec<[u8; 4]>,
}

impl Picture {
    /// Refuses a size that is empty or past the limits.
    pub fn check_size([width, height]: [u32; 2]) -> Result<(), RenderError> {
        let fits = [width, height].iter().all(|side| (1..=MAX_PICTURE_SIDE).contains(side))
            && width * height <= MAX_PICTURE_PIXELS;
        if fits { Ok(()) } else { Err(RenderError::PictureSize { width, height }) }
    }
}

impl Renderer {
    /// [Prepares](Scene::prepare) the scene, draws it and waits for the pixels. The picture may
    /// be larger than the device's textures.
    pub fn picture(
        &mut self,
        scene: &mut Scene,
        camera: &Camera,
        style: &Style,
        size: [u32; 2],
    ) -> Result<Picture, RenderError> {
        block_on(self.picture_async(scene, camera, style, size))
    }

    /// [`picture`](Self::picture) without [waiting](crate::gpu#calls-that-never-wait).
    pub async fn picture_async(
        &mut self,
        scene: &mut Scene,
        camera: &Camera,
        style: &Style,
        size: [u32; 2],
    ) -> Result<Picture, RenderError> {
        Picture::check_size(size)?;
        self.check_device(scene)?;
        scene.prepare_async(camera, style, size).await?;
        let shot = Shot::new(scene, camera, style, size.into())?;
        self.pipelines.warm_up(&self.context, shot.draws(FORMAT).collect()).await?;
        let pixels = self.context.clone().in_turns(self.pixels(&shot, size.into())).await?;
        Ok(Picture { size, pixels })
    }

    async fn pixels(&mut self, shot: &Shot<'_>, whole: UVec2) -> Result<Vec<Pixel>, RenderError> {
        let context = self.context.clone();
        let tiles =
            whole.map(|side| side.div_ceil(TILE.min(context.limits().max_texture_dimension_2d)));
        let tile = (whole + tiles - 1) / tiles;
        let target = context.guarded(|| Ok(texture(&context, tile, FORMAT, 1)))?;
        let mut pixels = vec![Pixel::default(); whole.element_product() as usize];
        for index in 0..tiles.element_product() {
            let corner = tile * UVec2::new(index % tiles.x, index / tiles.x);
            let paste = |drawn: std::slice::ChunksExact<'_, u8>| {
                let rows = pixels.chunks_exact_mut(whole.x as usize).skip(corner.y as usize);
                for (row, drawn) in rows.zip(drawn) {
                    let drawn = &drawn.as_chunks().0[..tile.x as usize];
                    let pairs = row[corner.x as usize..].iter_mut().zip(drawn);
                    pairs.for_each(|(pixel, &drawn)| *pixel = straight(drawn));
                }
            };
            self.read_tile(shot, (&target, corner), paste).await?;
        }
        Ok(pixels)
    }
}

/// Undoes the multiplication by alpha, which was done in linear light.
fn straight(pixel: Pixel) -> Pixel {
    const GAMMA: f32 = 2.2;
    let [red, green, blue, alpha] = pixel;
    if alpha == 0 || alpha == u8::MAX {
        return pixel;
    }
    let gain = (255.0 / f32::from(alpha)).powf(GAMMA.recip());
    let [red, green, blue] =
        [red, green, blue].map(|value| (gain * f32::from(value)).round() as u8);
    [red, green, blue, alpha]
}
