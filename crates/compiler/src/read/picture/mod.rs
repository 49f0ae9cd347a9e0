//! Reads PNG, JPEG, PGM and BMP images.

mod bmp;
mod jpeg;
mod orientation;
mod pixels;
mod png;
mod pnm;
#[cfg(test)]
mod tests;

use super::Fault;
use super::raster::Bitmap;
use pixels::{Pixels, Rgba};
use std::collections::BTreeMap;

/// How far a channel may be off and still match a colour. JPEG never keeps a colour exactly.
const TOLERANCE: u8 = 2;
const JPEG_TOLERANCE: u8 = 48;

#[derive(Debug)]
pub(crate) struct Picture {
    pixels: Pixels,
    is_lossy: bool,
}

impl Picture {
    /// The content decides the format, whatever the file is called.
    pub(crate) fn read(bytes: &[u8]) -> Result<Picture, Fault> {
        let is_jpeg = bytes.starts_with(&[0xff, 0xd8, 0xff]);
        let pixels = match bytes {
            _ if is_jpeg => jpeg::decode(bytes),
            [0x89, b'P', b'N', b'G', b'\r', b'\n', 0x1a, b'\n', ..] => png::decode(bytes),
            [b'P', b'1'..=b'7', ..] => pnm::decode(bytes),
            [b'B', b'M', ..] => bmp::decode(bytes),
            _ => Err(Fault::new(
                "it is not a PNG, JPEG, PGM or BMP image",
                "export the drawing as PNG",
            )),
        }?;
        Ok(Picture {
            pixels,
            is_lossy: is_jpeg,
        })
    }

    pub(crate) fn select(&self, keep: impl Fn(Rgba) -> bool) -> Bitmap {
        Bitmap {
            width: self.pixels.size.width,
            height: self.pixels.size.height,
            pixels: self.pixels.rgba.iter().map(|&pixel| keep(pixel)).collect(),
        }
    }

    pub(crate) fn light(&self, threshold: f32) -> Bitmap {
        self.select(|pixel| lightness(pixel) >= threshold - 1e-5)
    }

    pub(crate) fn coloured(&self, colour: [u8; 3]) -> Bitmap {
        let tolerance = if self.is_lossy {
            JPEG_TOLERANCE
        } else {
            TOLERANCE
        };
        self.select(|pixel| {
            is_opaque(pixel)
                && (0..3).all(|channel| pixel[channel].abs_diff(colour[channel]) <= tolerance)
        })
    }

    /// The width and the height, in pixels.
    pub(crate) fn size(&self) -> (u32, u32) {
        let size = self.pixels.size;
        (size.width as u32, size.height as u32)
    }

    /// The lightness of a pixel, with rows counted from the bottom.
    pub(crate) fn grey(&self, column: u32, row: u32) -> Option<f32> {
        let size = self.pixels.size;
        let column = column as usize;
        let row = size.height.checked_sub(row as usize)?.checked_sub(1)?;
        (column < size.width).then(|| lightness(self.pixels.rgba[row * size.width + column]))
    }

    /// The commonest opaque colours, for a hint.
    pub(crate) fn main_colours(&self) -> Vec<String> {
        let mut counts = BTreeMap::new();
        let stride = self.pixels.rgba.len() / 200_000 + 1;
        let sample = self.pixels.rgba.iter().step_by(stride);
        for &[red, green, blue, _] in sample.filter(|&&pixel| is_opaque(pixel)) {
            *counts.entry([red, green, blue]).or_insert(0) += 1;
        }
        let mut colours: Vec<_> = counts.into_iter().collect();
        colours.sort_by_key(|&(_, count)| -count);
        colours
            .iter()
            .take(6)
            .map(|([r, g, b], _)| format!("#{r:02x}{g:02x}{b:02x}"))
            .collect()
    }
}

#[inline]
fn is_opaque([.., alpha]: Rgba) -> bool {
    alpha >= 128
}

/// From 0 to 1, as the pixel looks on white paper.
#[inline]
fn lightness([r, g, b, alpha]: Rgba) -> f32 {
    let luma = (0.299 * f32::from(r) + 0.587 * f32::from(g) + 0.114 * f32::from(b)) / 255.0;
    1.0 - (1.0 - luma) * f32::from(alpha) / 255.0
}
