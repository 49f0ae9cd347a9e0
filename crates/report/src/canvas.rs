//! Pictures of a map.

use crate::colour::Rgb;
use base64::{Engine, engine::general_purpose::STANDARD};
use rayon::prelude::*;
use throng_layers::{Terrain, Vec2};

/// Every picture has this near its start.
pub const PNG_MARK: &[u8] = b"Software\0Throng";

/// Square pixels laid over a map from its origin.
#[derive(Clone, Copy)]
pub(crate) struct Canvas {
    pub columns: usize,
    pub rows: usize,
    /// In metres.
    pub pixel: f32,
}

impl Canvas {
    /// With pixels of a whole multiple of `finest`, and no more than about `most` of them.
    pub(crate) fn over(terrain: &Terrain, finest: f32, most: usize) -> Canvas {
        let size = terrain.outline.bounds().max;
        let needed = (size.x * size.y / most as f32)
            .sqrt()
            .max(size.x.max(size.y) / 8000.0);
        let pixel = finest * (needed / finest).ceil().max(1.0);
        let count = |length: f32| ((length / pixel - 1e-3).ceil() as usize).max(1);
        Canvas {
            columns: count(size.x),
            rows: count(size.y),
            pixel,
        }
    }

    /// In metres.
    pub(crate) fn size(self) -> [f32; 2] {
        [self.columns, self.rows].map(|count| count as f32 * self.pixel)
    }

    pub(crate) fn centre(self, column: usize, row: usize) -> Vec2 {
        Vec2::new(column as f32 + 0.5, row as f32 + 0.5) * self.pixel
    }

    pub(crate) fn len(self) -> usize {
        self.columns * self.rows
    }

    /// The nearest pixel, counted row by row from the south.
    #[inline]
    pub(crate) fn index_at(self, p: Vec2) -> usize {
        let column = ((p.x / self.pixel) as u32 as usize).min(self.columns - 1);
        let row = ((p.y / self.pixel) as u32 as usize).min(self.rows - 1);
        row * self.columns + column
    }

    /// A PNG with north up, in at most 15 colours. `steps` has a byte for each pixel: 0 if it is
    /// clear, and else one more than the place of its colour.
    pub(crate) fn png_in_steps(self, colours: &[Rgb], steps: &[u8]) -> Vec<u8> {
        let mut packed = Vec::with_capacity(self.columns.div_ceil(2) * self.rows);
        for row in steps.chunks(self.columns).rev() {
            let (pairs, odd) = row.as_chunks();
            packed.extend(pairs.iter().map(|[left, right]| left << 4 | right));
            packed.extend(odd.iter().map(|left| left << 4));
        }
        self.encode(&packed, |encoder| {
            encoder.set_color(png::ColorType::Indexed);
            encoder.set_depth(png::BitDepth::Four);
            encoder.set_palette([&[0; 3], colours.as_flattened()].concat());
            encoder.set_trns(vec![0]);
            encoder.set_filter(png::Filter::NoFilter);
        })
    }

    /// A PNG with north up. `paint` takes a column and a row from the bottom, and gives nothing for
    /// a clear pixel.
    pub(crate) fn png(self, paint: impl Fn(usize, usize) -> Option<Rgb> + Sync) -> Vec<u8> {
        let mut pixels = vec![0; self.columns * self.rows * 4];
        pixels
            .par_chunks_mut(self.columns * 4)
            .enumerate()
            .for_each(|(line, pixels)| {
                for (column, pixel) in pixels.chunks_mut(4).enumerate() {
                    if let Some([r, g, b]) = paint(column, self.rows - 1 - line) {
                        pixel.copy_from_slice(&[r, g, b, 255]);
                    }
                }
            });
        self.encode(&pixels, |encoder| {
            encoder.set_color(png::ColorType::Rgba);
            encoder.set_filter(png::Filter::Up);
        })
    }

    fn encode(self, pixels: &[u8], set_up: impl Fn(&mut png::Encoder<&mut Vec<u8>>)) -> Vec<u8> {
        let mut png = Vec::new();
        let mut encoder = png::Encoder::new(&mut png, self.columns as u32, self.rows as u32);
        encoder.set_deflate_compression(png::DeflateCompression::Level(3));
        set_up(&mut encoder);
        let marked = encoder.add_text_chunk("Software".to_owned(), "Throng".to_owned());
        marked
            .and_then(|()| encoder.write_header()?.write_image_data(pixels))
            .expect("the buffer has the picture's size");
        png
    }
}

pub(crate) fn data_url(kind: &str, bytes: &[u8]) -> String {
    format!("data:{kind};base64,{}", STANDARD.encode(bytes))
}
