//! Every kind of image must give the pixels that the `image` crate gives.

use super::Picture;
use image::{DynamicImage, ImageDecoder, ImageEncoder, ImageReader};
use std::io::Cursor;

/// Odd, so that rows need padding, and unequal, so that a turn shows.
const WIDTH: usize = 13;
const HEIGHT: usize = 5;

fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    blake3::Hasher::new().finalize_xof().fill(&mut bytes);
    bytes
}

#[track_caller]
fn assert_reads_alike(name: &str, file: &[u8]) {
    let reader = ImageReader::new(Cursor::new(file)).with_guessed_format();
    let mut decoder = reader.unwrap().into_decoder().expect(name);
    let orientation = decoder.orientation().unwrap();
    let mut expected = DynamicImage::from_decoder(decoder).expect(name);
    expected.apply_orientation(orientation);
    let expected = expected.into_rgba8();

    let picture = Picture::read(file).expect(name);
    assert_eq!(picture.size(), expected.dimensions(), "{name}");
    assert!(
        picture.pixels.rgba.as_flattened() == expected.as_raw(),
        "{name} has other pixels"
    );
}

fn png(colour: png::ColorType, depth: png::BitDepth, transparent: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, WIDTH as u32, HEIGHT as u32);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    if colour == png::ColorType::Indexed {
        encoder.set_palette(noise(3 << depth as u8));
    }
    if !transparent.is_empty() {
        encoder.set_trns(transparent);
    }
    let row_bytes = (WIDTH * colour.samples() * depth as usize).div_ceil(8);
    let mut writer = encoder.write_header().unwrap();
    writer.write_image_data(&noise(row_bytes * HEIGHT)).unwrap();
    writer.finish().unwrap();
    file
}

fn pngs() -> Vec<Vec<u8>> {
    use png::BitDepth::*;
    use png::ColorType::*;
    let mut files = Vec::new();
    for depth in [One, Two, Four, Eight] {
        files.push(png(Grayscale, depth, &[0, 1]));
        files.push(png(Indexed, depth, &[]));
        files.push(png(Indexed, depth, &[0, 100]));
    }
    for colour in [Grayscale, GrayscaleAlpha, Rgb, Rgba] {
        files.extend([Eight, Sixteen].map(|depth| png(colour, depth, &[])));
    }
    files
}

fn pnms() -> Vec<Vec<u8>> {
    let count = WIDTH * HEIGHT;
    let head = |format: u8| format!("P{format}\n# A comment.\n{WIDTH} {HEIGHT}\n");
    let bit = |byte: &u8| ["0", "1", "1 ", "0\n"][usize::from(byte % 4)];
    let mut files = vec![
        (head(1) + &noise(count).iter().map(bit).collect::<String>()).into(),
        [head(4).into(), noise(WIDTH.div_ceil(8) * HEIGHT)].concat(),
    ];
    for white in [1, 15, 100, 255, 256, 1000, 65535] {
        let samples = |channels: usize| -> Vec<u16> {
            let bytes = noise(2 * count * channels);
            let sample = |&bytes| (u32::from(u16::from_be_bytes(bytes)) % (white + 1)) as u16;
            bytes.as_chunks().0.iter().map(sample).collect()
        };
        let binary = |head: String, channels: usize| -> Vec<u8> {
            let bytes = |sample: u16| sample.to_be_bytes()[usize::from(white < 256)..].to_vec();
            let data = samples(channels).into_iter().flat_map(bytes);
            head.bytes().chain(data).collect()
        };
        for (format, channels) in [(2, 1), (3, 3)] {
            let text: String = samples(channels).iter().map(|s| format!(" {s}")).collect();
            files.push(format!("{}{white}\r\n{text}", head(format)).into());
            files.push(binary(format!("{}{white}\n", head(format + 3)), channels));
        }
        for (kind, depth) in ["GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA"]
            .iter()
            .zip(1..)
        {
            let size = format!("WIDTH {WIDTH}\nHEIGHT {HEIGHT}\nDEPTH {depth}");
            let head = format!("P7\n# Note\n{size}\nMAXVAL {white}\nTUPLTYPE {kind}\nENDHDR\n");
            files.push(binary(head, depth));
        }
    }
    files
}

#[derive(Clone)]
struct Bmp {
    header_bytes: u32,
    is_top_down: bool,
    bits: u32,
    compression: u32,
    masks: Vec<u32>,
    data: Vec<u8>,
}

impl Bmp {
    fn plain(header_bytes: u32, bits: u32) -> Bmp {
        Bmp {
            header_bytes,
            is_top_down: false,
            bits,
            compression: 0,
            masks: Vec::new(),
            data: noise((WIDTH * bits as usize).div_ceil(32) * 4 * HEIGHT),
        }
    }

    fn file(&self) -> Vec<u8> {
        let width = WIDTH as u32;
        let height = HEIGHT as u32;
        let planes_and_bits = 1 | self.bits << 16;
        let is_core = self.header_bytes == 12;
        let mut words = vec![self.header_bytes];
        if is_core {
            words.extend([width | height << 16, planes_and_bits]);
        } else {
            let height = [height, height.wrapping_neg()][usize::from(self.is_top_down)];
            words.extend([width, height, planes_and_bits, self.compression]);
            words.extend([0; 5].iter().chain(&self.masks));
            words.resize(words.len().max(self.header_bytes as usize / 4), 0);
        }
        let mut head: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).collect();
        if self.bits <= 8 {
            head.extend(noise(if is_core { 3 } else { 4 } << self.bits));
        }
        let offset = (14 + head.len() as u32).to_le_bytes();
        [&b"BM"[..], &[0; 8], &offset, &head, &self.data].concat()
    }
}

fn bmps() -> Vec<Vec<u8>> {
    let mut all = Vec::from([1, 4, 8, 24].map(|bits| Bmp::plain(12, bits)));
    for header_bytes in [40, 52, 56, 108, 124] {
        for bits in [1, 2, 4, 8, 16, 24, 32] {
            all.extend([false, true].map(|is_top_down| Bmp {
                is_top_down,
                ..Bmp::plain(header_bytes, bits)
            }));
        }
        for (bits, masks) in [
            (16, [0xf800, 0x07e0, 0x001f, 0]),
            (16, [0x0f00, 0x00f0, 0x000f, 0xf000]),
            (16, [0x7f00, 0x00e0, 0x0018, 0x8000]),
            (32, [0xff0000, 0xff00, 0xff, 0xff000000]),
            (32, [0xff000000, 0xff0000, 0xff00, 0]),
            (32, [0x3ff00000, 0xffc00, 0x3ff, 0xc0000000]),
        ] {
            all.push(Bmp {
                compression: 3,
                masks: masks[..if header_bytes < 56 { 3 } else { 4 }].to_vec(),
                ..Bmp::plain(header_bytes, bits)
            });
        }
    }
    // A run, a padded literal stretch, the end of a row, a jump, a whole row, and an early end.
    let ending = [0, 0, 2, 0x34, 0, 2, 3, 1, 4, 0x56, 0, 0, 13, 0x78, 0, 1];
    for (bits, compression, literal) in [(8, 1, 3), (4, 2, 5)] {
        all.push(Bmp {
            compression,
            data: [&[5, 0x12, 0, literal, 0x9a, 0xbc, 0xd0, 0], &ending[..]].concat(),
            ..Bmp::plain(40, bits)
        });
    }
    all.iter().map(Bmp::file).collect()
}

/// A grey and a coloured JPEG, and a PNG, in each orientation and each byte order of Exif.
fn photographs() -> Vec<Vec<u8>> {
    use image::ExtendedColorType::{L8, Rgb8};
    use image::codecs::{jpeg::JpegEncoder, png::PngEncoder};
    fn write(mut encoder: impl ImageEncoder, exif: &[u8], channels: usize) {
        encoder.set_exif_metadata(exif.to_vec()).unwrap();
        let colour = if channels == 1 { L8 } else { Rgb8 };
        let samples = noise(WIDTH * HEIGHT * channels);
        let written = encoder.write_image(&samples, WIDTH as u32, HEIGHT as u32, colour);
        written.unwrap();
    }
    let mut files = Vec::new();
    for turn in 0..=9 {
        for exif in [
            [
                &b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0"[..],
                &[turn, 0, 0],
            ]
            .concat(),
            [
                &b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0"[..],
                &[turn, 0, 0, 0],
            ]
            .concat(),
        ] {
            let mut three = [Vec::new(), Vec::new(), Vec::new()];
            write(JpegEncoder::new(&mut three[0]), &exif, 1);
            write(JpegEncoder::new(&mut three[1]), &exif, 3);
            write(PngEncoder::new(&mut three[2]), &exif, 3);
            files.extend(three);
        }
    }
    files
}

#[test]
fn every_kind_of_image_reads_as_in_the_image_crate() {
    for (kind, files) in [
        ("PNG", pngs()),
        ("PNM", pnms()),
        ("BMP", bmps()),
        ("photograph", photographs()),
    ] {
        for (index, file) in files.iter().enumerate() {
            assert_reads_alike(&format!("{kind} {index}"), file);
        }
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for file in [pngs(), pnms(), bmps()].concat() {
        for length in [2, 9, 17, file.len() / 2] {
            let fault = Picture::read(&file[..length]).unwrap_err();
            let message = fault.message;
            assert!(
                message.contains("incomplete") || message.contains("not a PNG"),
                "{message}"
            );
        }
    }
}

#[test]
fn a_damaged_header_gives_a_fault_or_a_whole_picture() {
    for file in bmps().iter().chain(&pnms()[..6]) {
        for offset in 2..file.len().min(70) {
            for value in [0, 0xff] {
                let mut file = file.clone();
                file[offset] = value;
                if let Ok(Picture { pixels, .. }) = Picture::read(&file) {
                    assert_eq!(pixels.rgba.len(), pixels.size.count());
                }
            }
        }
    }
}
