//! JPEG, through the `zune-jpeg` crate.

use super::orientation::upright;
use super::pixels::{Pixels, Size, damaged};
use crate::read::Fault;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

pub(super) fn decode(bytes: &[u8]) -> Result<Pixels, Fault> {
    let options = DecoderOptions::default()
        .set_strict_mode(false)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX);
    let mut headers = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    headers.decode_headers().map_err(damaged)?;
    let info = headers.info().ok_or_else(|| damaged("it has no header"))?;
    let size = Size::checked(info.width.into(), info.height.into())?;

    let colours = match headers.input_colorspace() {
        Some(plain @ (ColorSpace::Luma | ColorSpace::LumaA | ColorSpace::RGBA)) => plain,
        _ => ColorSpace::RGB,
    };
    // A decoder picks its colour conversion while it reads the headers, so this takes a new one.
    let options = options.jpeg_set_out_colorspace(colours);
    let samples = JpegDecoder::new_with_options(ZCursor::new(bytes), options)
        .decode()
        .map_err(damaged)?;
    let pixels = Pixels::from_samples(size, &samples)?;
    Ok(upright(pixels, headers.exif().map(Vec::as_slice)))
}
