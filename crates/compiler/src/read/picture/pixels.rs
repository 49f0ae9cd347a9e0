//! What every image format is decoded to.

use crate::limits;
use crate::read::Fault;
use std::fmt::Display;

/// Red, green, blue and alpha.
pub(crate) type Rgba = [u8; 4];

pub(super) const CUT_SHORT: &str = "the file ends too early";

#[derive(Clone, Copy, Debug)]
pub(super) struct Size {
    pub width: usize,
    pub height: usize,
}

impl Size {
    /// Refuses an image that is too large. A decoder asks before it allocates anything.
    pub(super) fn checked(width: u32, height: u32) -> Result<Size, Fault> {
        if u64::from(width) * u64::from(height) > limits::IMAGE_PIXELS {
            return Err(Fault::new(
                format!(
                    "it has {width} x {height} pixels; the limit is {}",
                    limits::IMAGE_PIXELS
                ),
                "scale it down; 5 cm to a pixel is fine enough",
            ));
        }
        if width == 0 || height == 0 {
            return Err(damaged("it has no pixels"));
        }
        Ok(Size {
            width: width as usize,
            height: height as usize,
        })
    }

    pub(super) fn count(self) -> usize {
        self.width * self.height
    }
}

#[derive(Debug)]
pub(super) struct Pixels {
    pub size: Size,
    /// Row by row, from the top.
    pub rgba: Vec<Rgba>,
}

impl Pixels {
    /// From one to four samples for each pixel: grey, grey and alpha, RGB, or RGBA.
    pub(super) fn from_samples(size: Size, samples: &[u8]) -> Result<Pixels, Fault> {
        fn expand<const N: usize>(samples: &[u8], pixel: impl Fn([u8; N]) -> Rgba) -> Vec<Rgba> {
            let (pixels, _) = samples.as_chunks();
            pixels.iter().map(|&samples| pixel(samples)).collect()
        }
        let rgba = match samples.len() / size.count() {
            1 => expand(samples, |[grey]| [grey, grey, grey, 255]),
            2 => expand(samples, |[grey, alpha]| [grey, grey, grey, alpha]),
            3 => expand(samples, |[red, green, blue]| [red, green, blue, 255]),
            4 => expand(samples, |rgba| rgba),
            _ => Vec::new(),
        };
        if rgba.len() != size.count() {
            return Err(damaged("its samples do not fit its size"));
        }
        Ok(Pixels { size, rgba })
    }
}

/// The 8-bit sample that is nearest to a 16-bit one.
#[inline]
pub(super) fn to_eight_bits(sample: u16) -> u8 {
    ((u32::from(sample) + 128) / 257) as u8
}

/// The sample at `index` in a row that packs several into each byte, the first in the highest bits.
#[inline]
pub(super) fn packed_sample(row: &[u8], bits: usize, index: usize) -> u8 {
    let start = index * bits;
    row[start / 8] << (start % 8) >> (8 - bits)
}

pub(super) fn damaged(cause: impl Display) -> Fault {
    Fault::new(
        format!(
            "the image is damaged or incomplete ({})",
            cause.to_string().trim()
        ),
        "export it again",
    )
}
