//! Reads PNG, JPEG, PGM and BMP images.

use super::Fault;
use super::raster::Bitmap;
use crate::limits;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, RgbaImage};
use std::io::Cursor;

/// How far a channel may be off and still match a colour. JPEG never keeps a colour exactly.
const TOLERANCE: u8 = 2;
const JPEG_TOLERANCE: u8 = 48;

#[derive(Debug)]
pub(crate) struct Picture {
    pixels: RgbaImage,
    lossy: bool,
}

impl Picture {
    /// The content decides the format, whatever the file is called.
    pub(crate) fn read(bytes: &[u8]) -> Result<Picture, Fault> {
        use ImageFormat::{Bmp, Jpeg, Png, Pnm};
        let Ok(format @ (Png | Jpeg | Pnm | Bmp)) = image::guess_format(bytes) else {
            return Err(Fault::new(
                "it is not a PNG, JPEG, PGM or BMP image",
                "export the drawing as PNG",
            ));
        };
        let damaged = |error| {
            Fault::new(
                format!("the image is damaged or incomplete ({error})"),
                "export it again",
            )
        };
        let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
        reader.no_limits();
        let mut decoder = reader.into_decoder().map_err(damaged)?;
        let (width, height) = decoder.dimensions();
        if u64::from(width) * u64::from(height) > limits::IMAGE_PIXELS {
            let message = format!(
                "it has {width} x {height} pixels; the limit is {}",
                limits::IMAGE_PIXELS
            );
            return Err(Fault::new(
                message,
                "scale it down; 5 cm to a pixel is fine enough",
            ));
        }
        let orientation = decoder.orientation().map_err(damaged)?;
        let mut image = DynamicImage::from_decoder(decoder).map_err(damaged)?;
        image.apply_orientation(orientation);
        Ok(Picture {
            pixels: image.into_rgba8(),
            lossy: format == Jpeg,
        })
    }

    pub(crate) fn select(&self, keep: impl Fn([u8; 4]) -> bool) -> Bitmap {
        let (width, height) = (self.pixels.width() as usize, self.pixels.height() as usize);
        Bitmap {
            width,
            height,
            pixels: self.pixels.pixels().map(|pixel| keep(pixel.0)).collect(),
        }
    }

    pub(crate) fn light(&self, threshold: f32) -> Bitmap {
        self.select(|pixel| lightness(pixel) >= threshold - 1e-5)
    }

    pub(crate) fn coloured(&self, colour: [u8; 3]) -> Bitmap {
        let tolerance = if self.lossy {
            JPEG_TOLERANCE
        } else {
            TOLERANCE
        };
        self.select(|pixel| {
            pixel[3] >= 128
                && pixel
                    .iter()
                    .zip(colour)
                    .all(|(a, b)| a.abs_diff(b) <= tolerance)
        })
    }

    pub(crate) fn size(&self) -> (u32, u32) {
        self.pixels.dimensions()
    }

    /// The lightness of a pixel, with rows counted from the bottom.
    pub(crate) fn grey(&self, column: u32, row: u32) -> Option<f32> {
        let row = self.pixels.height().checked_sub(row.checked_add(1)?)?;
        self.pixels
            .get_pixel_checked(column, row)
            .map(|pixel| lightness(pixel.0))
    }

    /// The commonest opaque colours, for a hint.
    pub(crate) fn main_colours(&self) -> Vec<String> {
        let mut counts = std::collections::BTreeMap::new();
        let stride = self.pixels.pixels().len() / 200_000 + 1;
        for pixel in self
            .pixels
            .pixels()
            .step_by(stride)
            .filter(|pixel| pixel[3] >= 128)
        {
            *counts.entry([pixel[0], pixel[1], pixel[2]]).or_insert(0) += 1;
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

/// From 0 to 1, as the pixel looks on white paper.
fn lightness([r, g, b, alpha]: [u8; 4]) -> f32 {
    let luma = (0.299 * f32::from(r) + 0.587 * f32::from(g) + 0.114 * f32::from(b)) / 255.0;
    1.0 - (1.0 - luma) * f32::from(alpha) / 255.0
}
