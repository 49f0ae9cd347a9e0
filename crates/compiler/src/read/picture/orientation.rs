//! Turns a photograph the way that its Exif data says, as image viewers do.

use super::pixels::{Pixels, Size};

const ORIENTATION_TAG: u32 = 0x112;
/// The TIFF type of a 16-bit number.
const SHORT: u32 = 3;
const ENTRY_BYTES: usize = 12;

pub(super) fn upright(stored: Pixels, exif: Option<&[u8]>) -> Pixels {
    let Some(orientation @ 2..=8) = exif.and_then(orientation) else {
        return stored;
    };
    let Size { width, height } = stored.size;
    let swaps_axes = orientation >= 5;
    let mirrors_columns = matches!(orientation, 2 | 3 | 7 | 8);
    let mirrors_rows = matches!(orientation, 3 | 4 | 6 | 7);
    let mut size = stored.size;
    if swaps_axes {
        std::mem::swap(&mut size.width, &mut size.height);
    }
    let mut rgba = Vec::with_capacity(size.count());
    for y in 0..size.height {
        for x in 0..size.width {
            let [mut column, mut row] = if swaps_axes { [y, x] } else { [x, y] };
            if mirrors_columns {
                column = width - 1 - column;
            }
            if mirrors_rows {
                row = height - 1 - row;
            }
            rgba.push(stored.rgba[row * width + column]);
        }
    }
    Pixels { size, rgba }
}

/// Exif data is a TIFF file: a byte order, then the offset of a table of tagged entries.
fn orientation(exif: &[u8]) -> Option<u32> {
    let is_big_endian = match exif.first_chunk()? {
        b"MM\0*" => true,
        b"II*\0" => false,
        _ => return None,
    };
    let number = |offset: usize, length: usize| {
        let bytes = exif.get(offset..)?.get(..length)?.iter();
        let append = |number: u32, &byte: &u8| number << 8 | u32::from(byte);
        Some(if is_big_endian {
            bytes.fold(0, append)
        } else {
            bytes.rfold(0, append)
        })
    };
    let table = number(4, 4)? as usize;
    for index in 0..number(table, 2)? as usize {
        let entry = table + 2 + index * ENTRY_BYTES;
        let is_one_short = number(entry + 2, 2)? == SHORT && number(entry + 4, 4)? == 1;
        if number(entry, 2)? == ORIENTATION_TAG && is_one_short {
            return number(entry + 8, 2);
        }
    }
    None
}
