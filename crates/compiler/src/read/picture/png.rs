//! PNG, through the `png` crate.

use super::orientation::upright;
use super::pixels::{Pixels, Size, damaged, to_eight_bits};
use crate::read::Fault;
use png::{BitDepth, Decoder, Limits, Transformations};
use std::io::Cursor;

pub(super) fn decode(bytes: &[u8]) -> Result<Pixels, Fault> {
    let mut decoder = Decoder::new_with_limits(Cursor::new(bytes), Limits { bytes: usize::MAX });
    let header = decoder.read_header_info().map_err(damaged)?;
    let size = Size::checked(header.width, header.height)?;
    // Palettes and samples of fewer than eight bits come out as plain samples.
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let mut reader = decoder.read_info().map_err(damaged)?;
    let exif = reader.info().exif_metadata.clone();

    let length = reader.output_buffer_size();
    let mut samples = vec![0; length.ok_or_else(|| damaged("it is too large"))?];
    let frame = reader.next_frame(&mut samples).map_err(damaged)?;
    if frame.bit_depth == BitDepth::Sixteen {
        let (wide, _) = samples.as_chunks();
        samples = wide
            .iter()
            .map(|&sample| to_eight_bits(u16::from_be_bytes(sample)))
            .collect();
    }
    let pixels = Pixels::from_samples(size, &samples)?;
    Ok(upright(pixels, exif.as_deref()))
}
