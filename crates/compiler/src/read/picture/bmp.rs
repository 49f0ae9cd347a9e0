//! Windows bitmaps: with a palette, with run lengths, or with colours in 16, 24 or 32 bits.
//!
//! `zune-bmp` 0.5 ignores the padding of 1-bit and 4-bit rows, which is how plans are often saved,
//! and `image` takes longer to build than any other dependency. The tests compare this reader with
//! `image`.

use super::pixels::{CUT_SHORT, Pixels, Rgba, Size, damaged, packed_sample};
use crate::read::Fault;

const FILE_HEADER_BYTES: usize = 14;
/// The length of the oldest info header, from OS/2.
const CORE_HEADER_BYTES: usize = 12;
const BLACK: Rgba = [0, 0, 0, 255];

// The values of the header's `compression`.
const UNCOMPRESSED: u32 = 0;
const RUNS_OF_BYTES: u32 = 1;
const RUNS_OF_NIBBLES: u32 = 2;
const BIT_FIELDS: u32 = 3;

struct Header {
    /// The length of the info header, which tells its version.
    length: usize,
    size: Size,
    is_top_down: bool,
    bits_per_pixel: usize,
    compression: u32,
    /// The palette's length, or 0 if it has a colour for every index.
    colours: usize,
}

pub(super) fn decode(file: &[u8]) -> Result<Pixels, Fault> {
    let header = Header::read(file)?;
    let data = file.get(number(file, 10, 4)? as usize..);
    let data = data.ok_or_else(|| damaged(CUT_SHORT))?;
    let bits = header.bits_per_pixel;
    let mut rgba = match (header.compression, bits) {
        (UNCOMPRESSED, 1 | 2 | 4 | 8) => {
            let palette = header.palette(file)?;
            header.rows(data, |row, column| {
                palette[usize::from(packed_sample(row, bits, column))]
            })?
        }
        (UNCOMPRESSED, 24 | 32) => {
            header.rows(data, |row, column| from_bgr(&row[column * bits / 8..][..3]))?
        }
        (UNCOMPRESSED, 16) | (BIT_FIELDS, 16 | 32) => {
            let fields = header.fields(file)?;
            header.rows(data, |row, column| {
                let pixel = little_endian(&row[column * bits / 8..][..bits / 8]);
                [0, 1, 2, 3].map(|channel| fields[channel].sample(pixel))
            })?
        }
        (RUNS_OF_BYTES, 8) | (RUNS_OF_NIBBLES, 4) => header.runs(data, &header.palette(file)?)?,
        _ => return Err(damaged("its compression or its depth is not known")),
    };
    if !header.is_top_down {
        let width = header.size.width;
        let (first, last) = rgba.split_at_mut(header.size.height / 2 * width);
        for (row, mirror) in first.chunks_mut(width).zip(last.rchunks_mut(width)) {
            row.swap_with_slice(mirror);
        }
    }
    Ok(Pixels {
        size: header.size,
        rgba,
    })
}

#[inline]
fn little_endian(bytes: &[u8]) -> u32 {
    let append = |number: u32, &byte: &u8| number << 8 | u32::from(byte);
    bytes.iter().rfold(0, append)
}

fn number(file: &[u8], offset: usize, length: usize) -> Result<u32, Fault> {
    let bytes = file.get(offset..offset + length);
    bytes.map(little_endian).ok_or_else(|| damaged(CUT_SHORT))
}

#[inline]
fn from_bgr(bytes: &[u8]) -> Rgba {
    [bytes[2], bytes[1], bytes[0], 255]
}

impl Header {
    fn read(file: &[u8]) -> Result<Header, Fault> {
        let length = number(file, FILE_HEADER_BYTES, 4)? as usize;
        match length {
            CORE_HEADER_BYTES => Ok(Header {
                length,
                size: Size::checked(number(file, 18, 2)?, number(file, 20, 2)?)?,
                is_top_down: false,
                bits_per_pixel: number(file, 24, 2)? as usize,
                compression: UNCOMPRESSED,
                colours: 0,
            }),
            40 | 52 | 56 | 108 | 124 => {
                let height = number(file, 22, 4)?.cast_signed();
                Ok(Header {
                    length,
                    size: Size::checked(number(file, 18, 4)?, height.unsigned_abs())?,
                    is_top_down: height < 0,
                    bits_per_pixel: number(file, 28, 2)? as usize,
                    compression: number(file, 30, 4)?,
                    colours: number(file, 46, 4)? as usize,
                })
            }
            _ => Err(damaged("the version of its header is not known")),
        }
    }

    /// An index beyond the file's palette is black.
    fn palette(&self, file: &[u8]) -> Result<[Rgba; 256], Fault> {
        let entry_bytes = if self.length == CORE_HEADER_BYTES {
            3
        } else {
            4
        };
        let most = 1 << self.bits_per_pixel;
        let colours = match self.colours {
            0 => most,
            colours if colours <= most => colours,
            _ => return Err(damaged("its palette is too long")),
        };
        let start = FILE_HEADER_BYTES + self.length;
        let entries = file.get(start..start + colours * entry_bytes);
        let entries = entries.ok_or_else(|| damaged(CUT_SHORT))?;
        let mut palette = [BLACK; 256];
        for (colour, entry) in palette.iter_mut().zip(entries.chunks(entry_bytes)) {
            *colour = from_bgr(entry);
        }
        Ok(palette)
    }

    /// Where red, green, blue and alpha lie in a pixel.
    fn fields(&self, file: &[u8]) -> Result<[Field; 4], Fault> {
        let mask = |index: usize| number(file, 54 + 4 * index, 4);
        let masks = if self.compression == BIT_FIELDS {
            let alpha = if self.length >= 56 { mask(3)? } else { 0 };
            [mask(0)?, mask(1)?, mask(2)?, alpha]
        } else {
            [0x7c00, 0x03e0, 0x001f, 0]
        };
        if masks[..3].contains(&0) {
            return Err(damaged("a colour has no bits"));
        }
        Ok(masks.map(Field::of))
    }

    /// Decodes uncompressed rows in the file's order. Each is padded to a multiple of four bytes.
    fn rows(&self, data: &[u8], pixel: impl Fn(&[u8], usize) -> Rgba) -> Result<Vec<Rgba>, Fault> {
        let row_bytes = (self.size.width * self.bits_per_pixel).div_ceil(32) * 4;
        let data = data.get(..row_bytes * self.size.height);
        let data = data.ok_or_else(|| damaged(CUT_SHORT))?;
        let mut rgba = Vec::with_capacity(self.size.count());
        for row in data.chunks_exact(row_bytes) {
            rgba.extend((0..self.size.width).map(|column| pixel(row, column)));
        }
        Ok(rgba)
    }

    /// Decodes run lengths into rows in the file's order. Pixels that are skipped are black, and
    /// those past the end of their row are dropped.
    fn runs(&self, mut data: &[u8], palette: &[Rgba; 256]) -> Result<Vec<Rgba>, Fault> {
        const END_OF_ROW: u8 = 0;
        const END_OF_IMAGE: u8 = 1;
        const JUMP: u8 = 2;

        let Size { width, height } = self.size;
        let bits = self.bits_per_pixel;
        let mut take = |count: usize| data.split_off(..count).ok_or_else(|| damaged(CUT_SHORT));
        let mut rgba = vec![BLACK; self.size.count()];
        let mut row = 0;
        let mut column = 0;
        while row < height {
            let code = take(2)?;
            // A run repeats the indices in one byte; a literal stretch gives each of its own.
            let (count, indices) = match [code[0], code[1]] {
                [0, END_OF_IMAGE] => break,
                [0, END_OF_ROW] => {
                    row += 1;
                    column = 0;
                    continue;
                }
                [0, JUMP] => {
                    let jump = take(2)?;
                    column += usize::from(jump[0]);
                    row += usize::from(jump[1]);
                    continue;
                }
                [0, count] => (count, take((usize::from(count) * bits).div_ceil(16) * 2)?),
                [count, _] => (count, &code[1..]),
            };
            let period = indices.len() * 8 / bits;
            let rest_of_row = &mut rgba[row * width..][column.min(width)..width];
            for (index, pixel) in rest_of_row.iter_mut().take(count.into()).enumerate() {
                *pixel = palette[usize::from(packed_sample(indices, bits, index % period))];
            }
            column += usize::from(count);
        }
        Ok(rgba)
    }
}

/// The bits of a pixel that hold one channel. Of more than eight, the highest are used.
struct Field {
    shift: u32,
    largest: u32,
    /// The 8-bit sample for each value of the field.
    levels: [u8; 256],
}

impl Field {
    /// A channel without bits, which only alpha may be, is always 255.
    fn of(mask: u32) -> Field {
        let bits = mask.count_ones().min(8);
        let largest = (1 << bits) - 1;
        let level = |value: usize| (value as u32 * 255 + largest / 2).checked_div(largest);
        Field {
            shift: u32::BITS - mask.leading_zeros() - bits,
            largest,
            levels: std::array::from_fn(|value| level(value).unwrap_or(255) as u8),
        }
    }

    #[inline]
    fn sample(&self, pixel: u32) -> u8 {
        self.levels[(pixel >> self.shift & self.largest) as usize]
    }
}
