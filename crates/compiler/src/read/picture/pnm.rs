//! The Netpbm formats: PBM, PGM and PPM, as text or binary, and PAM.
//!
//! `zune-ppm` reads neither the text forms nor PBM, and `image` takes longer to build than any
//! other dependency. The tests compare this reader with `image`.

use super::pixels::{CUT_SHORT, Pixels, Size, damaged, packed_sample, to_eight_bits};
use crate::read::Fault;

struct Header {
    size: Size,
    channels: usize,
    /// The value of a sample at full brightness.
    white: u32,
}

/// The bytes of the file that are still to be read.
struct Reader<'a>(&'a [u8]);

pub(super) fn decode(bytes: &[u8]) -> Result<Pixels, Fault> {
    let mut reader = Reader(bytes);
    let format = reader.take(2)?[1];
    let header = match format {
        b'7' => reader.pam_header()?,
        _ => Header {
            size: Size::checked(reader.number()?, reader.number()?)?,
            channels: if matches!(format, b'3' | b'6') { 3 } else { 1 },
            white: match format {
                b'1' | b'4' => 1,
                _ => reader.number()?,
            },
        },
    };
    if !(1..=0xffff).contains(&header.white) || !(1..=4).contains(&header.channels) {
        return Err(damaged("its depth or its largest value is out of range"));
    }
    let count = header.size.count() * header.channels;
    let samples = match format {
        b'1' => reader.text_bits(count)?,
        b'4' => reader.packed_bits(header.size)?,
        b'2' | b'3' => reader.text_samples(count, header.white)?,
        _ => reader.binary_samples(count, header.white)?,
    };
    Pixels::from_samples(header.size, &samples)
}

/// The 8-bit value of each sample from 0 up to `white`.
fn levels(white: u32) -> Vec<u8> {
    let is_wide = white > 0xff;
    let factor = if is_wide { 65535.0 } else { 255.0 } / white as f32;
    let level = |sample: u32| match (sample as f32 * factor).round() {
        scaled if is_wide => to_eight_bits(scaled as u16),
        scaled => scaled as u8,
    };
    (0..=white).map(level).collect()
}

/// A sample above the declared largest value is white.
#[inline]
fn level_of(levels: &[u8], sample: usize) -> u8 {
    levels.get(sample).copied().unwrap_or(255)
}

#[inline]
fn is_space(byte: u8) -> bool {
    matches!(byte, b'\t'..=b'\r' | b' ')
}

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], Fault> {
        self.0.split_off(..count).ok_or_else(|| damaged(CUT_SHORT))
    }

    /// Reads a decimal number, and the one space that ends it. Comments are passed over.
    fn number(&mut self) -> Result<u32, Fault> {
        let mut number: Option<u32> = None;
        while let Some(&byte) = self.0.split_off_first() {
            match byte {
                b'0'..=b'9' => {
                    let tens = number.unwrap_or(0).saturating_mul(10);
                    number = Some(tens.saturating_add(u32::from(byte - b'0')));
                }
                b'#' => while !matches!(self.0.split_off_first(), None | Some(b'\r' | b'\n')) {},
                _ if !is_space(byte) => return Err(damaged("a number is expected")),
                _ if number.is_some() => break,
                _ => {}
            }
        }
        number.ok_or_else(|| damaged(CUT_SHORT))
    }

    fn line(&mut self) -> Result<String, Fault> {
        let length = self.0.iter().take_while(|&&byte| byte != b'\n').count();
        Ok(String::from_utf8_lossy(self.take(length + 1)?).into_owned())
    }

    /// A PAM header is lines of a key and a value, up to `ENDHDR`.
    fn pam_header(&mut self) -> Result<Header, Fault> {
        const KEYS: [&str; 4] = ["WIDTH", "HEIGHT", "DEPTH", "MAXVAL"];
        let mut values = [None; 4];
        loop {
            let line = self.line()?;
            let mut words = line.split_whitespace();
            let key = words.next().unwrap_or_default();
            let value = words.next().unwrap_or_default();
            if let Some(index) = KEYS.iter().position(|&known| known == key) {
                values[index] = value.parse::<u32>().ok();
            } else if key == "ENDHDR" {
                break;
            } else if key == "TUPLTYPE" {
                let colours = value.trim_end_matches("_ALPHA");
                if !matches!(colours, "BLACKANDWHITE" | "GRAYSCALE" | "RGB") {
                    return Err(damaged("its tuple type is neither grey nor RGB"));
                }
            }
        }
        let [Some(width), Some(height), Some(depth), Some(white)] = values else {
            return Err(damaged("its header lacks a number"));
        };
        Ok(Header {
            size: Size::checked(width, height)?,
            channels: depth as usize,
            white,
        })
    }

    /// In a PBM file, 1 is black. The digits need no spaces between them.
    fn text_bits(&self, count: usize) -> Result<Vec<u8>, Fault> {
        let mut digits = self.0.iter().filter(|&&byte| !is_space(byte));
        let sample = |_| match digits.next() {
            Some(b'0') => Ok(255),
            Some(b'1') => Ok(0),
            Some(_) => Err(damaged("a pixel is neither 0 nor 1")),
            None => Err(damaged(CUT_SHORT)),
        };
        (0..count).map(sample).collect()
    }

    fn packed_bits(&mut self, size: Size) -> Result<Vec<u8>, Fault> {
        let row_bytes = size.width.div_ceil(8);
        let rows = self.take(row_bytes * size.height)?.chunks_exact(row_bytes);
        let mut samples = Vec::with_capacity(size.count());
        for row in rows {
            samples.extend((0..size.width).map(|column| 255 * (1 - packed_sample(row, 1, column))));
        }
        Ok(samples)
    }

    fn text_samples(&mut self, count: usize, white: u32) -> Result<Vec<u8>, Fault> {
        let levels = levels(white);
        (0..count)
            .map(|_| Ok(level_of(&levels, self.number()? as usize)))
            .collect()
    }

    fn binary_samples(&mut self, count: usize, white: u32) -> Result<Vec<u8>, Fault> {
        let levels = levels(white);
        let level = |sample: u16| level_of(&levels, sample.into());
        Ok(match white {
            0xff => self.take(count)?.to_vec(),
            ..0xff => {
                let samples = self.take(count)?.iter();
                samples.map(|&sample| level(sample.into())).collect()
            }
            _ => {
                let (samples, _) = self.take(2 * count)?.as_chunks();
                let samples = samples.iter().map(|&bytes| u16::from_be_bytes(bytes));
                samples.map(level).collect()
            }
        })
    }
}
